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
class Profile:
    """Weights by function."""

    base: dict[int, float]
    kept: dict[int, float]
    """The base's runs in the head. New entry points inherit the runs of those that went."""
    head: dict[int, float]
    """With the runs that only the head has."""


def shared_profile(alignment: Alignment) -> Profile:
    old = alignment.base.entries
    still = {entry.function for entry in alignment.head.entries}
    kept = {e.function: e.weight for e in old if _stays(e, still, alignment)}
    gone = [entry for entry in old if entry.function not in kept]
    new = _new_entries(alignment)
    head, are_named = dict(kept), any(entry.kind == "named" for entry in old)
    for is_api in (True, False):
        heirs = [entry for entry in new if (entry.kind == "api" and not are_named) == is_api]
        left = sum(entry.weight for entry in gone if (entry.kind == "api") == is_api)
        inherited = min(1.0, left / (sum(entry.weight for entry in heirs) or 1.0))
        kept |= {entry.function: entry.weight * inherited for entry in heirs if inherited}
        head |= {entry.function: entry.weight for entry in heirs}
    return Profile(
        {entry.function: entry.weight for entry in old}, kept, kept if are_named else head
    )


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
