"""The measurements that the settings name, read for one program."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from archextract.components.recover import Component
from archextract.history.read import Changes, read_history
from archextract.program import Program
from archextract.progress import Progress
from archrel.analysis.names import FunctionNames
from archrel.analysis.seen import SeenFailures, seen_failures, warnings_on
from archrel.evidence.coverage import read_coverage
from archrel.evidence.line_paths import PathCoverage
from archrel.evidence.logs.read import read_logs
from archrel.evidence.measurements import OwnReliability, read_measurements
from archrel.evidence.traces import TracedUsage, read_traces
from archrel.settings.schema import Settings
from reports.figures import counted


@dataclass
class Evidence:
    """The tables are by function."""

    traced: TracedUsage | None = None
    seen: SeenFailures = field(default_factory=SeenFailures)
    changes: Mapping[int, Changes] = field(default_factory=dict)
    coverage: Mapping[int, PathCoverage] = field(default_factory=dict)
    measured: Mapping[int, OwnReliability] = field(default_factory=dict)
    given: dict[int, float] = field(default_factory=dict)
    given_components: dict[int, float] = field(default_factory=dict)
    runs: int = 0
    failures: int = 0
    warnings: list[str] = field(default_factory=list)

    def covered_share(self, function: int) -> float:
        paths = self.coverage.get(function)
        return paths.covered / paths.total if paths and paths.total else 0.0


def gather_evidence(
    program: Program,
    components: Sequence[Component],
    settings: Settings,
    cache_folder: Path | None,
    progress: Progress,
) -> Evidence:
    evidence = Evidence()
    if settings.trace:
        evidence.traced = read_traces(
            [Path(path) for path in settings.trace], program, settings.failure_statuses
        )
        evidence.warnings += evidence.traced.warnings
    logged = None
    if settings.failures:
        progress("Reading logs", 0, 0)
        logged = read_logs([Path(path) for path in settings.failures], program)
        evidence.warnings += warnings_on(logged, settings)
    evidence.seen = seen_failures(evidence.traced, logged, settings)
    if settings.history:
        history = read_history(program.project, cache_folder, progress)
        modules = program.project.modules
        if history.unreadable:
            evidence.warnings.append(
                f"--history left out {counted(history.unreadable, 'past change')} to a file, "
                "because the version before or after it does not parse."
            )
        evidence.changes = {
            index: history.of(modules[function.module].path, function.facts.qualname)
            for index, function in enumerate(program.functions)
        }
    if settings.coverage_files:
        coverage = read_coverage([Path(path) for path in settings.coverage_files], program)
        evidence.coverage = coverage.functions
        evidence.warnings += coverage.warnings
    if settings.measured:
        measured = read_measurements([Path(path) for path in settings.measured], program)
        evidence.measured = measured.functions
        evidence.warnings += measured.warnings
    # Runs in the field say more about the scale than the tests that were traced.
    if settings.calibrate and (observed := settings.observed or evidence.traced):
        evidence.runs, evidence.failures = observed.runs, observed.failures
    names, component_named = FunctionNames(program), {c.name: i for i, c in enumerate(components)}
    for name, reliability in settings.reliability.items():
        if name in component_named:
            evidence.given_components[component_named[name]] = reliability
        elif " (part " in name:  # as the first release called the pieces of a large folder
            evidence.warnings.append(
                f"The reliability of {name!r} is not used: folders are no longer cut into pieces. "
                f"Give it to {name.partition(' (')[0]!r}, or see fixed_components."
            )
        else:
            evidence.given[names.one(name, "The setting 'reliability'")] = reliability
    return evidence
