"""A comparison in the form of the result."""

import math
from collections import defaultdict
from collections.abc import Iterator

from archextract.project import Skipped
from archrel.diff.gate import judge
from archrel.diff.improvements import find_improvements
from archrel.diff.model.comparison import Comparison
from archrel.diff.review.entries import touched_entries
from archrel.diff.review.files import changed_files
from archrel.diff.review.passing import why_it_passes
from archrel.diff.review.views import views_of
from archrel.diff.sides.locate import Place, Places
from reliability.prediction.predict import Prediction
from reports.diff.result import (
    Cause,
    ComponentChange,
    DependencyChange,
    Diff,
    FunctionChange,
    SideResult,
    Status,
)

_CANCELLED = 1e-9


def build_diff(comparison: Comparison, places: Places) -> Diff:
    judgement, sides = judge(comparison), comparison.sides
    base = _side(comparison, comparison.base, places.base)
    head = _side(comparison, comparison.head, places.head)
    causes = _causes(comparison, head.failure - base.failure)
    is_calibrated = comparison.base.mass and sides.settings.calibrate and sides.settings.observed
    fails = any(finding.severity == "fail" for finding in judgement.findings)
    files = changed_files(comparison)
    return Diff(
        verdict="fail" if fails else "pass",
        base=base,
        head=head,
        basis="calibrated" if is_calibrated else "assumed",
        change=head.failure - base.failure,
        from_new_entries=head.failure - comparison.figure.failure_at(comparison.kept.mass),
        findings=judgement.findings,
        accepted=judgement.accepted,
        improvements=tuple(find_improvements(comparison)),
        causes=tuple(causes),
        functions=tuple(_functions(comparison)),
        components=tuple(_components(comparison, causes)),
        dependencies=tuple(_dependencies(comparison)),
        skipped=tuple(Skipped(*file) for file in sides.head.skipped.items()),
        notes=(*sides.notes, *_notes(comparison), *judgement.notes),
        prefix=places.prefix,
        notebooks=sides.base.notebooks | sides.head.notebooks,
        files=tuple(files),
        entries=tuple(touched_entries(comparison, judgement.findings)),
        passes_because=None if fails else why_it_passes(comparison, judgement),
        views=views_of((*judgement.findings, *judgement.accepted), comparison, files),
    )


def _side(comparison: Comparison, outcome: Prediction, place: Place) -> SideResult:
    failure = comparison.figure.failure_at(outcome.mass)
    interval = comparison.figure.interval_at(outcome.mass)
    return SideResult(
        place.label, place.commit, 1 - failure, failure, interval, place.checked_out, place.subject
    )


def _status(comparison: Comparison, function: int) -> Status:
    alignment = comparison.alignment
    old, new = alignment.base.code[function], alignment.head.code[function]
    if not (old and new):
        return "added" if new else "removed"
    if function in alignment.changed:
        return "edited"
    if old.path != new.path:
        return "moved"
    return "renamed" if old.qualname != new.qualname else "unchanged"


def _causes(comparison: Comparison, change: float) -> list[Cause]:
    """The largest rise first, and the largest fall last."""
    figure, before = comparison.figure, comparison.base.mass
    difference = comparison.head.mass - before
    if abs(difference) <= _CANCELLED * before:  # the causes cancel out, so take the slope
        difference = _CANCELLED * before
        change = figure.failure_at(before + difference) - figure.failure_at(before)
    per_mass = change / difference if difference else 0.0
    own: dict[int, float] = defaultdict(float)
    elsewhere: dict[int, float] = defaultdict(float)
    for effect in comparison.effects:
        function = effect.origin.function
        (own if effect.on == function else elsewhere)[function] += effect.mass * per_mass
    causes = []
    for function in sorted(own.keys() | elsewhere.keys()):
        code = comparison.alignment.code(function)
        causes.append(
            Cause(
                function=code.id,
                path=code.path,
                line=code.line,
                name=code.title,
                component=comparison.structure.component(function),
                status=_status(comparison, function),
                change=own[function] + elsewhere[function],
                own=own[function],
                elsewhere=elsewhere[function],
            )
        )
    return sorted(causes, key=lambda cause: -cause.change)


def _functions(comparison: Comparison) -> Iterator[FunctionChange]:
    base, head = comparison.alignment.base, comparison.alignment.head
    for function, (old, new) in enumerate(zip(base.code, head.code, strict=True)):
        if (status := _status(comparison, function)) != "unchanged":
            yield FunctionChange(status, old.id if old else None, new.id if new else None)


def _components(comparison: Comparison, causes: list[Cause]) -> Iterator[ComponentChange]:
    names = {comparison.structure.component(f) for f in range(len(comparison.alignment.base.code))}
    for name in sorted(names):
        yield ComponentChange(name, math.fsum(c.change for c in causes if c.component == name))


def _dependencies(comparison: Comparison) -> Iterator[DependencyChange]:
    structure = comparison.structure
    new = {(each.source, each.target) for each in comparison.dependencies}
    removed = set(structure.removed_dependencies())
    for edge in sorted(structure.head_edges | new | removed):
        yield DependencyChange(
            *edge, "new" if edge in new else "removed" if edge in removed else "kept"
        )


def _notes(comparison: Comparison) -> Iterator[str]:
    base, head = comparison.sides.base, comparison.sides.head
    if not comparison.has_base:
        yield "The base has no code to measure a rise against."
    for path in base.skipped:
        if path in head.skipped:
            yield f"{path} cannot be read on either side, so it is not judged."
        elif comparison.alignment.unseen:
            yield f"{path} could not be read in the base, so it is not judged."
