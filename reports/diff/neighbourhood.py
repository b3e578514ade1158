"""The part of the architecture that a change touches, for a small diagram."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, NamedTuple

from reports.diff.result import ComponentChange, DependencyChange, Diff
from reports.diff.wording import part_text
from reports.figures import counted

_VISIBLE = 0.005
"""A component is touched from this share of the failure probability."""


class Mark(NamedTuple):
    text: str
    style: Literal["worse", "better"]


@dataclass(frozen=True)
class Neighbourhood:
    components: list[ComponentChange]
    dependencies: list[DependencyChange]
    marks: dict[str, Mark]


def neighbourhood(diff: Diff, most: int) -> Neighbourhood:
    """The ends of new and removed dependencies, the components that changed most, their callers."""
    known = {component.name: component for component in diff.components}
    edges = [d for d in diff.dependencies if d.source in known and d.target in known]
    marks = _marks(diff)
    core = [name for d in edges if d.status != "kept" for name in (d.source, d.target)] + [*marks]
    around = [d.source for d in edges if d.target in core]
    around += [d.target for d in edges if d.source in core]
    names = list(dict.fromkeys(core + around))[:most]
    shown = [
        d for d in edges if {d.source, d.target} <= {*names} and {d.source, d.target} & {*core}
    ]
    shown.sort(key=lambda dependency: dependency.status == "kept")
    return Neighbourhood([known[name] for name in names], shown[: 2 * most], marks)


def _marks(diff: Diff) -> dict[str, Mark]:
    """The most telling first. A component with a finding is never drawn as better."""
    homes = {file.path: file.component for file in diff.files}
    findings = Counter(homes.get(diff.view(finding).anchor.path) for finding in diff.findings)
    least = _VISIBLE * (diff.base.failure or diff.head.failure)
    marks = {}
    for each in sorted(diff.components, key=lambda c: (not findings[c.name], -abs(c.change))):
        count = findings[each.name]
        if each.change > least:
            marks[each.name] = Mark(part_text(diff, each.change), "worse")
        elif count:
            marks[each.name] = Mark(counted(count, "finding"), "worse")
        elif each.change < -least:
            marks[each.name] = Mark(part_text(diff, each.change), "better")
    return marks
