"""The steps of an analysis once there is a program: group, gather evidence, predict."""

from collections.abc import Sequence
from dataclasses import replace as with_fields
from pathlib import Path

from msgspec.structs import replace

from archextract.components.describe import describe_architecture
from archextract.components.recover import Component, recover_components
from archextract.program import Program
from archextract.progress import Progress, silent
from archrel.analysis.document import build_analysis
from archrel.analysis.evidence import Evidence, gather_evidence
from archrel.analysis.findings import Findings
from archrel.analysis.given_services import given_services
from archrel.analysis.hazards import handler_rules, model_functions
from archrel.analysis.links import call_graph
from archrel.analysis.observed import with_observed
from archrel.analysis.outside_rows import OutsideServices
from archrel.analysis.passages import Passages
from archrel.analysis.runs import Runs, estimated_runs, traced_runs
from archrel.caching.snapshot import cache_folder_for, open_project
from archrel.settings.schema import Settings
from reliability.prediction.model import Model
from reliability.prediction.predict import predict
from reliability.prediction.usage import Usage
from reports.analysis.result import Analysis
from reports.analysis.study import Study


def study_project(path: Path, settings: Settings, progress: Progress = silent) -> Study:
    with open_project(path, settings, progress) as snapshot:
        return snapshot.study


def read_program(path: Path, settings: Settings, progress: Progress = silent) -> Program:
    with open_project(path, settings, progress) as snapshot:
        return snapshot.program


def components_of(program: Program, settings: Settings) -> tuple[Component, ...]:
    return recover_components(
        program,
        settings.components,
        fixed=settings.fixed_components,
        set_aside_omnipresent=settings.set_aside_omnipresent,
        wanted=settings.reliability,
    )


def study_program(
    program: Program,
    components: Sequence[Component],
    settings: Settings,
    progress: Progress = silent,
) -> Study:
    cache_folder = cache_folder_for(program.project.folder, settings)
    evidence = gather_evidence(program, components, settings, cache_folder, progress)
    found = find(program, components, settings, evidence)
    return study_of(found, build_analysis(found, describe_architecture(program, components)))


def study_of(found: Findings, analysis: Analysis) -> Study:
    evidence = found.evidence
    return Study(
        analysis,
        found.program,
        found.prediction,
        evidence.changes,
        evidence.traced.runs if evidence.traced else 0,
        lambda: OutsideServices(found).terms(),
    )


def find(
    program: Program,
    components: Sequence[Component],
    settings: Settings,
    evidence: Evidence,
    estimated: tuple[Runs, Usage] | None = None,
) -> Findings:
    """Runs and their usage may have been `estimated` before."""
    assumptions = settings.assumptions
    services = given_services(program, settings.services)
    rules = handler_rules(program, assumptions, services)
    passages = Passages(program, rules)
    if evidence.traced:
        runs, usage = traced_runs(passages.put_on(call_graph(program)), evidence.traced), None
    else:
        runs, usage = estimated or (estimated_runs(program, settings), None)
        runs = with_fields(runs, graph=passages.put_on(runs.graph))
    home = {module: i for i, component in enumerate(components) for module in component.modules}
    model = Model(
        functions=model_functions(program, evidence, rules),
        system=runs.graph.system,
        components=[component.name for component in components],
        component_of=[home[function.module] for function in program.functions],
        assumptions=assumptions,
        given_components=evidence.given_components,
        services=services,
    )
    profile = replace(
        runs.profile, runs=evidence.runs, failures=evidence.failures, method=settings.model
    )
    prediction = with_observed(predict(model, profile, usage), program, evidence)
    return Findings(program, components, settings, evidence, runs, passages, prediction)
