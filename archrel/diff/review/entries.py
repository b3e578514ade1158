"""The entry points that run code which a change has edited."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from archrel.diff.model.comparison import Comparison
from archrel.diff.model.entry_points import entry_name
from reports.diff.result import EntryChange, EntryStatus, Finding


class _Path(NamedTuple):
    chance: float
    end: int


def touched_entries(comparison: Comparison, findings: Iterable[Finding]) -> list[EntryChange]:
    """Those that a finding names come first, and then those most likely to run the change."""
    named: dict[str, int] = {}
    for finding in findings:
        for entry in _entries_of(finding, comparison):
            named.setdefault(entry, len(named))
    touched = list(_touched(comparison, set(named)))
    touched.sort(key=lambda each: (named.get(each[0].function, len(named)), -each[1]))
    return [entry for entry, _ in touched]


def _entries_of(finding: Finding, comparison: Comparison) -> Iterator[str]:
    """What fails on import stops entry points that call nothing of the change."""
    yield from (entry.function for entry in finding.entries)
    alignment = comparison.alignment
    top = alignment.head.top_levels.get(finding.path)
    if top is not None and alignment.code(top).id == finding.function:
        yield from (alignment.code(entry).id for entry in comparison.entry_points.reaching(top))


def _touched(comparison: Comparison, named: set[str]) -> Iterator[tuple[EntryChange, float]]:
    """Each with the share of runs that start there and meet the change."""
    alignment, paths = comparison.alignment, _paths_to_the_change(comparison)
    before, after = comparison.base.profile.entries, comparison.head.profile.entries
    for function, weight in {**before, **after}.items():
        code, path, through = alignment.code(function), paths.get(function), None
        status: EntryStatus = "reaches"
        if (function in before) != (function in after):
            status = "added" if function in after else "removed"
        elif function in alignment.changed:
            status = "edited"
        elif path:
            through = alignment.code(path.end).title
        elif code.id not in named:
            continue
        entry = EntryChange(code.id, entry_name(code), code.path, code.line, status, through)
        yield entry, weight * (path.chance if path else 1.0)


def _paths_to_the_change(comparison: Comparison) -> dict[int, _Path]:
    """By function, its likeliest path to a changed one. An import is no such path."""
    callers = defaultdict(list)
    for (caller, callee, _), call in comparison.calls.items():
        if call.link.chance and call.resolution != "import":
            callers[callee].append((caller, call.link.chance))
    paths: dict[int, _Path] = {}
    waiting = [(-1.0, function, function) for function in sorted(comparison.alignment.changed)]
    while waiting:
        negated, callee, end = heapq.heappop(waiting)
        if callee not in paths:
            paths[callee] = _Path(-negated, end)
            for caller, chance in callers[callee]:
                heapq.heappush(waiting, (negated * chance, caller, end))
    return paths
