"""The one usage profile of both sides.

The base's entry points keep their weights. One that only a side has does nothing on the other, so a
new one adds its risk and dilutes nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from archextract.entries.entry import Entry
from archrel.diff.model.alignment import Alignment

_DECLARED = frozenset({"script", "plugin", "handler"})
"""Entry points that someone registered. The others are guessed from names, and come and go."""


@dataclass(frozen=True)
class SharedRuns:
    """Weights by function."""

    base: dict[int, float]
    kept: dict[int, float]
    """The base's runs in the head. New entry points inherit the runs of those that went."""
    registered: dict[int, float]
    """With the new runs that are sure to happen. A new public function may be dead code."""
    head: dict[int, float]
    """With all the runs that only the head has."""


def shared_runs(alignment: Alignment) -> SharedRuns:
    old = alignment.base.entries
    still = {entry.function for entry in alignment.head.entries}
    new = _new_entries(alignment)
    fronts = _new_fronts(alignment, new, still)
    kept: dict[int, float] = {}
    gone = []
    for entry in old:
        if entry.function in fronts or _stays(entry, still, alignment):
            function = fronts.get(entry.function, entry.function)
            kept[function] = kept.get(function, 0.0) + entry.weight
        else:
            gone.append(entry)
    new = [entry for entry in new if entry.function not in kept]
    head, are_named = dict(kept), any(entry.kind == "named" for entry in old)
    for is_api in (True, False):
        heirs = [entry for entry in new if (entry.kind == "api" and not are_named) == is_api]
        left = sum(entry.weight for entry in gone if (entry.kind == "api") == is_api)
        inherited = min(1.0, left / (sum(entry.weight for entry in heirs) or 1.0))
        kept |= {entry.function: entry.weight * inherited for entry in heirs if inherited}
        head |= {entry.function: entry.weight for entry in heirs}
    base = {entry.function: entry.weight for entry in old}
    if are_named:
        return SharedRuns(base, kept, kept, kept)
    return SharedRuns(
        base, kept, kept | {e.function: e.weight for e in new if e.kind in _DECLARED}, head
    )


def _new_fronts(alignment: Alignment, new: Sequence[Entry], still: set[int]) -> dict[int, int]:
    """For a function that has stopped being an entry point, the new one that calls it."""
    fresh = {entry.function for entry in new}
    retired = {e.function for e in alignment.base.entries if e.kind != "named"} - still
    return {
        callee: caller
        for (caller, callee, _), call in sorted(alignment.head.calls.items())
        if caller in fresh and callee in retired and call.link.chance
    }


def _stays(entry: Entry, still: set[int], alignment: Alignment) -> bool:
    function = entry.function
    if not alignment.head.code[function]:
        return False
    return function in still or entry.kind not in _DECLARED or alignment.broken


def _new_entries(alignment: Alignment) -> Sequence[Entry]:
    old = alignment.base.entries
    kinds, known = {entry.kind for entry in old}, {entry.function for entry in old}
    # Whether the project is a library is the base's decision, if it has anything to decide by.
    is_program = kinds.isdisjoint({"api", "named"}) and any(
        c.kind == "function" for _, c in alignment.base.present()
    )
    return [
        entry
        for entry in alignment.head.entries
        if entry.function not in known
        and not (entry.kind == "api" and is_program)
        and (entry.kind in _DECLARED or _is_fresh(entry, alignment))
    ]


def _is_fresh(entry: Entry, alignment: Alignment) -> bool:
    """An old function does not start runs merely for having lost an underscore or a caller."""
    if alignment.code(entry.function).kind == "module":
        return entry.function in alignment.changed
    return alignment.base.code[entry.function] is None
