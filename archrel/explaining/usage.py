"""How runs come to a function."""

from collections.abc import Iterator
from itertools import pairwise

from archrel.analysis.findings import Findings
from reports.analysis.result import Analysis, CallResult
from reports.explanation.result import EntryShare, UsageStory


def usage_story(found: Findings, analysis: Analysis, index: int) -> UsageStory:
    traced, path = found.evidence.traced, _likeliest_path(found, index)
    return UsageStory(
        running=float(found.prediction.usage.running[index]),
        entries=() if traced else _entry_shares(found, index),
        traced=(traced.reached.get(index, 0), traced.runs) if traced else None,
        start=found.ids[path[0]],
        path=tuple(_calls_along(found, analysis, path)),
    )


def _likeliest_path(found: Findings, index: int) -> list[int]:
    reached_from, steps = found.prediction.usage.reached_from, {index: None}
    while (index := int(reached_from[index])) >= 0 and index not in steps:
        steps[index] = None
    return list(reversed(steps))


def _calls_along(found: Findings, analysis: Analysis, path: list[int]) -> Iterator[CallResult]:
    for caller, callee in pairwise(found.ids[step] for step in path):
        calls = (c for c in analysis.calls if c.caller == caller and c.callee == callee)
        yield max(calls, key=lambda call: call.chance)


def _entry_shares(found: Findings, index: int) -> tuple[EntryShare, ...]:
    start_of = found.runs.graph.system.run_graph.start_of.tolist()
    # Top-level code works for a run only as a script, which starts at a node of its own.
    reach = found.prediction.usage.reach.to(start_of[index]).tolist()
    shares = [
        EntryShare(found.ids[entry.function], entry.reason, entry.weight, chance)
        for entry in found.runs.entries
        if (chance := reach[start_of[entry.function]])
    ]
    return tuple(sorted(shares, key=lambda share: -share.weight * share.chance))
