"""The findings in the form of the result."""

from collections.abc import Iterator

from msgspec.structs import replace

from archextract.components.describe import Architecture
from archextract.components.fixed import unmatched_patterns
from archextract.program import Program
from archrel.analysis.failure_rows import failure_rows, observations
from archrel.analysis.findings import Findings
from archrel.analysis.function_rows import call_rows, entry_rows, function_rows
from archrel.analysis.generation import generation
from archrel.analysis.given_services import unused_services
from archrel.analysis.outside_rows import OutsideServices
from archrel.analysis.planning.plan import Planner
from archrel.analysis.reading import reading_warnings
from archrel.analysis.starts import taken_for
from archrel.analysis.structure_rows import architecture_result, component_rows, module_rows
from archrel.caching.aside import meanwhile, pays_to_share
from reports.analysis.result import (
    Analysis,
    Basis,
    CallSites,
    EntryResult,
    MethodResult,
    Swallowed,
    SystemResult,
)
from reports.places import notebooks_of


def build_analysis(found: Findings, architecture: Architecture) -> Analysis:
    """The entry points' own figures are nearly half of the work, so another process solves them."""
    system = _system(found)
    pays = pays_to_share(found.program, found.settings.jobs)
    with meanwhile(lambda: tuple(entry_rows(found)), tuple[EntryResult, ...], pays) as entries:
        return replace(_without_entries(found, architecture, system), entries=entries())


def _without_entries(found: Findings, architecture: Architecture, system: SystemResult) -> Analysis:
    program, prediction = found.program, found.prediction
    return Analysis(
        generation=generation(),
        system=system,
        methods=tuple(MethodResult(m.id, m.name, m.value) for m in prediction.solution.methods),
        plan=Planner(found).plan(found.settings.target),
        failures=tuple(failure_rows(found)),
        observations=observations(found),
        components=tuple(component_rows(found, architecture)),
        chain=prediction.chain,
        architecture=architecture_result(found, architecture),
        entries=(),
        outside=OutsideServices(found).rows(),
        swallowed=tuple(_swallowed(program)),
        skipped=program.project.skipped,
        left_out=program.project.left_out,
        unresolved_imports=program.unresolved_imports,
        notebooks=notebooks_of(program.project.modules),
        warnings=tuple(_warnings(found)),
        call_sites=CallSites(
            program.call_sites,
            program.guessed_sites,
            program.unresolved_sites,
            program.unresolved_sites / max(program.call_sites, 1),
        ),
        assumptions=found.settings.assumptions,
        modules=tuple(module_rows(found)),
        functions=tuple(function_rows(found)),
        calls=tuple(call_rows(found)),
    )


def _system(found: Findings) -> SystemResult:
    prediction = found.prediction
    is_told = found.evidence.traced or (found.settings.entry and not found.settings.taken_for)
    return SystemResult(
        reliability=prediction.reliability,
        failure=prediction.figure.failure,
        interval=prediction.figure.interval,
        basis=_basis(found),
        model=found.settings.model,
        mass=prediction.mass,
        assumed_share=_assumed_share(found),
        scale=prediction.scale.value,
        startup=prediction.profile.startup,
        calls_per_run=prediction.profile.calls,
        observed_runs=found.evidence.runs,
        observed_failures=found.evidence.failures,
        sharpen=tuple(_sharpen(found)),
        placed_failures=round(prediction.profile.placed, 6),
        taken_for=None if is_told else taken_for(found.runs.entries, found.settings),
    )


def _assumed_share(found: Findings) -> float:
    prediction = found.prediction
    assumed = prediction.estimates.assumed_share(prediction.scale.value)
    given = {m for c in found.evidence.given_components for m in found.components[c].modules}
    assumed[[i for i, f in enumerate(found.program.functions) if f.module in given]] = 0.0
    return float(assumed @ found.failure_shares)


def _basis(found: Findings) -> Basis:
    """Traced runs that all passed only cap the scale, so they do not count as a calibration."""
    if found.evidence.runs and (found.settings.observed or found.evidence.failures):
        return "calibrated"
    return "traced" if found.evidence.traced else "assumed"


def _sharpen(found: Findings) -> Iterator[str]:
    settings = found.settings
    if settings.failures and not settings.observed:
        yield "the number of runs behind these logs (--observed)"
    if not settings.trace:
        yield "real usage (archrel trace, then --trace)"
    if not (settings.observed or settings.failures):
        yield "counts of real runs and failures (--observed)"
    if not settings.failures:
        yield "the tracebacks in your logs (--failures)"
    if not settings.coverage_files:
        yield "test coverage (--coverage)"
    if not settings.history:
        yield "past fixes (--history)"
    if not settings.measured:
        yield "measurements of the riskiest functions (archrel measure, then --measured)"


def _swallowed(program: Program) -> Iterator[Swallowed]:
    for function in program.functions:
        for protection in function.protections:
            for handler in protection.handlers:
                retries_in_vain = (
                    handler.action == "recovers" and protection.exhausted == "swallows"
                )
                if (handler.action == "swallows" or retries_in_vain) and not handler.gives_up:
                    path = program.project.modules[function.module].path
                    yield Swallowed(function.id, path, handler.line)


def _warnings(found: Findings) -> Iterator[str]:
    settings = found.settings
    yield from reading_warnings(found.program)
    yield from found.evidence.warnings
    yield from unused_services(found.program, settings.services)
    yield from found.accepted.warnings()
    if settings.trace and settings.entry:
        yield "The trace says where runs start, so the entry points that you named are not used."
    for name, pattern in unmatched_patterns(
        found.program.project.modules, settings.fixed_components
    ):
        yield f"The pattern {pattern!r} of the component {name!r} matches no module."
