"""The steps of an analysis: read, link, assess, group, predict."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from msgspec.structs import replace

from archextract.components.recover import Component, recover_components
from archextract.entries.once import with_startup
from archextract.exceptions.assess import assess
from archextract.library.outside import Library
from archextract.linking.link import link
from archextract.program import Program
from archextract.progress import Progress, silent
from archextract.project import Project
from archextract.reading.read import read_project
from archextract.sources.cache import cache_outside, default_cache_folder
from archrel.analysis.document import build_analysis
from archrel.analysis.evidence import gather_evidence
from archrel.analysis.findings import Findings
from archrel.analysis.hazards import handler_rules, model_functions
from archrel.analysis.links import call_graph
from archrel.analysis.observed import with_observed
from archrel.analysis.runs import (
    estimated_runs,
    open_functions,
    startup_share,
    traced_runs,
    unweighed_entries,
)
from archrel.settings.schema import Settings
from reliability.prediction.model import Model
from reliability.prediction.predict import predict
from reports.analysis.study import Study


def study_project(path: Path, settings: Settings, progress: Progress = silent) -> Study:
    with without_collector():
        program = read_program(path, settings, progress)
        progress("Finding components", 0, 0)
        components = components_of(program, settings)
        return study_program(program, components, settings, progress)


def read_program(path: Path, settings: Settings, progress: Progress = silent) -> Program:
    with without_collector():
        project = read_project(
            path,
            exclude=settings.exclude,
            jobs=settings.jobs,
            cache_folder=cache_folder_for(path, settings),
            progress=progress,
        )
        return program_of(project, settings, progress)


def program_of(project: Project, settings: Settings, progress: Progress = silent) -> Program:
    """Linked, and with its risks."""
    linked = link(project, progress, cache_folder_for(project.folder, settings))
    progress("Finding risks", 0, 0)
    entries = unweighed_entries(linked.program, settings)
    opened = open_functions(linked.program, entries, settings)
    program = assess(linked, Library(settings.library), opened)
    return with_startup(program, startup_share(() if settings.entry else entries, settings))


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
    found = find(program, components, settings, progress)
    evidence = found.evidence
    return Study(
        build_analysis(found),
        program,
        found.prediction,
        evidence.changes,
        evidence.traced.runs if evidence.traced else 0,
    )


def find(
    program: Program,
    components: Sequence[Component],
    settings: Settings,
    progress: Progress = silent,
) -> Findings:
    assumptions = settings.assumptions
    cache_folder = cache_folder_for(program.project.folder, settings)
    evidence = gather_evidence(program, components, settings, cache_folder, progress)
    progress("Predicting", 0, 0)
    rules = handler_rules(program, assumptions)
    graph = call_graph(program, rules)
    if evidence.traced:
        runs = traced_runs(graph, evidence.traced)
    else:
        runs = estimated_runs(program, graph, settings)
    home = {module: i for i, component in enumerate(components) for module in component.modules}
    model = Model(
        functions=model_functions(program, evidence, rules),
        system=runs.graph.system,
        components=[component.name for component in components],
        component_of=[home[function.module] for function in program.functions],
        assumptions=assumptions,
        given_components=evidence.given_components,
    )
    profile = replace(
        runs.profile, runs=evidence.runs, failures=evidence.failures, method=settings.model
    )
    prediction = with_observed(predict(model, profile), program, evidence)
    return Findings(program, components, settings, evidence, runs, prediction)


def cache_folder_for(path: Path, settings: Settings) -> Path | None:
    return cache_outside(default_cache_folder(), path) if settings.cache else None


@contextmanager
def without_collector() -> Iterator[None]:
    """An analysis makes millions of objects and little garbage, so collecting only costs time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
