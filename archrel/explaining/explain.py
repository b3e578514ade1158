"""The steps of `archrel explain`: read, find what is meant, predict, tell."""

from pathlib import Path

from archextract.progress import Progress, silent
from archrel.analysis.document import build_analysis
from archrel.analysis.plan import Planner
from archrel.analysis.study import components_of, find, read_program, without_collector
from archrel.explaining.function import function_story
from archrel.explaining.part import functions_of, part_story
from archrel.explaining.subject import Subjects
from archrel.settings.schema import Settings
from reports.explanation.result import Explanation, Kind, Namesake


def explain(
    name: str, kind: Kind | None, path: Path, settings: Settings, progress: Progress = silent
) -> Explanation:
    with without_collector():
        program = read_program(path, settings, progress)
        progress("Finding components", 0, 0)
        components = components_of(program, settings)
        subject, others = Subjects(program, components, kind).one(name)
        found = find(program, components, settings, progress)
        analysis, is_function = build_analysis(found), subject.kind == "function"
        return Explanation(
            kind=subject.kind,
            name=subject.name,
            namesakes=tuple(Namesake(other.kind, other.name) for other in others),
            function=function_story(found, analysis, subject.index) if is_function else None,
            part=None if is_function else part_story(found, analysis, subject),
            steps=Planner(found).plan(None, functions_of(found, subject)).steps,
            system=analysis.system,
            assumptions=analysis.assumptions,
            skipped=analysis.skipped,
            warnings=analysis.warnings,
            notebooks=analysis.notebooks,
        )
