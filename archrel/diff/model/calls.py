"""The head's calls, without the shifts of the call graph that no edit explains.

A new annotation or a new method of a common name makes calls all over a project resolve a little
differently, though the program does what it did. So a function that was not edited keeps the calls
that the base found for it, unless an edit nearby can have redirected one.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from msgspec.structs import replace

from archrel.diff.model.alignment import Alignment, LinkKey
from archrel.diff.model.risks import about_as_likely
from archrel.diff.sides.version import Call
from reliability.prediction.system import Link

INFERRED = frozenset({"annotation", "around", "guess", "implicit", "override", "supplied"})
"""These targets follow from what is known of an object's class, not from what the code names."""

_FARTHEST_CALLER = 3


@dataclass(frozen=True)
class HeadCalls:
    calls: dict[LinkKey, Call]
    causes: dict[LinkKey, int]
    """For each call that differs from the base's, the changed function that made it so."""


def steady_calls(alignment: Alignment) -> HeadCalls:
    base, head = alignment.base.calls, alignment.head.calls
    judge = _Judge(alignment)
    calls, causes = {}, {}
    for key in [*base, *(key for key in head if key not in base)]:
        old, new = base.get(key), head.get(key)
        if old and new and (key[0] not in alignment.changed or _is_rearranged(old, new)):
            new = replace(
                new, link=replace(old.link, passes=new.link.passes, becomes=new.link.becomes)
            )
        if not (old and new and old.link == new.link):
            cause = judge.cause(key, old, new)
            if cause is None:
                new = old
            else:
                causes[key] = cause
        if new:
            calls[key] = new
    return HeadCalls(dict(_into_new_wrappers(alignment)) | calls, causes)


def _into_new_wrappers(alignment: Alignment) -> Iterator[tuple[LinkKey, Call]]:
    """A run that starts at a decorated function runs its wrapper, though no call leads there."""
    for function in (entry.function for entry in alignment.base.entries):
        for wrapper in sorted(alignment.head.wrappers.get(function, ())):
            if not alignment.base.code[wrapper]:
                link, line = Link(function, wrapper, 1.0, 1.0, 0.0), alignment.code(function).line
                yield (function, wrapper, False), Call(link, line, "wrapped")


def _is_rearranged(old: Call, new: Call) -> bool:
    """The same sites, under branches that are guessed a little differently."""
    return old.link.sites == new.link.sites and about_as_likely(old.link.chance, new.link.chance)


class _Judge:
    def __init__(self, alignment: Alignment) -> None:
        self._alignment, self._changed = alignment, alignment.changed
        self._callers: dict[int, set[int]] = defaultdict(set)
        for caller, callee, _ in (*alignment.base.calls, *alignment.head.calls):
            self._callers[callee].add(caller)
        self._entries = {e.function for e in (*alignment.base.entries, *alignment.head.entries)}

    def cause(self, key: LinkKey, old: Call | None, new: Call | None) -> int | None:
        """None where the base's view of this call should stand."""
        alignment, (caller, callee, _) = self._alignment, key
        call = new or old
        assert call
        if not alignment.on_both_sides(caller):
            return caller
        if not alignment.on_both_sides(callee):
            return caller if caller in self._changed else callee
        if alignment.broken and not new:
            return None  # the call may pass through the file that cannot be read
        if caller in self._changed:
            return caller
        if old and new:
            suspects = (callee, *sorted(alignment.base.wrappers.get(callee, ())))
            return next((each for each in suspects if each in self._changed), None)
        if call.resolution in INFERRED or alignment.unseen:
            return None
        return next((each for each in self._near(caller, callee) if each in self._changed), None)

    def _near(self, caller: int, callee: int) -> Iterator[int]:
        """Who can redirect a call: those that pass the caller a value, imports, and decorators."""
        level = {caller}
        for _ in range(_FARTHEST_CALLER):
            level = {above for each in level for above in self._callers.get(each, ())}
            yield from sorted(each for each in level if self._can_run(each))
        yield self._alignment.head.module_of(caller)
        yield self._alignment.head.module_of(callee)

    def _can_run(self, function: int) -> bool:
        return function in self._callers or function in self._entries
