"""The steps of `archrel explain`: read, find what is meant, predict, tell."""

from pathlib import Path

from archextract.progress import Progress, silent
from archrel.analysis.planning.plan import Planner
from archrel.caching.snapshot import PREDICTING, open_project
from archrel.explaining.function import function_story
from archrel.explaining.part import functions_of, part_story
from archrel.explaining.subject import Subjects
from archrel.settings.schema import Settings
from reports.explanation.result import Explanation, Kind, Namesake


def explain(
    name: str, kind: Kind | None, path: Path, settings: Settings, progress: Progress = silent
) -> Explanation:
    with open_project(path, settings, progress, PREDICTING) as snapshot:
        subject, others = Subjects(snapshot.program, snapshot.components, kind).one(name)
        found, analysis = snapshot.findings, snapshot.analysis
        is_function = subject.kind == "function"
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
