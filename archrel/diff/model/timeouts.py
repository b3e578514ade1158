"""The calls to outside services that wait without a limit on one side, and not on the other."""

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from archextract.program import Function
from archextract.risks import OutsideCall
from archrel.diff.model.alignment import Alignment, Side
from archrel.diff.model.edits import Edits


class Wait(NamedTuple):
    function: int
    line: int
    """That of the outside call, or of the call of a wrapper that gives it no timeout."""
    call: OutsideCall
    was_limited: bool


def new_waits(alignment: Alignment, edits: Edits, gone: bool = False) -> list[Wait]:
    """With `gone`, those that only the base has. One that has moved is neither."""
    other, side = (alignment.head, alignment.base) if gone else (alignment.base, alignment.head)
    if not (side.version.program and other.version.program):
        return []
    waits, before = _waits(side, other, alignment.changed), _waits(other, side, alignment.changed)
    left = Counter((wait.function, wait.call.callee) for wait in before)
    # The calls on lines that stay are the old ones.
    waits.sort(
        key=lambda w: w.function in alignment.changed and bool(edits.of(w.function).hunk_at(w.line))
    )
    fresh = []
    for wait in waits:
        left[wait.function, wait.call.callee] -= 1
        if left[wait.function, wait.call.callee] < 0:
            fresh.append(wait)
    moved = Counter(call.kind for w in before if left[w.function, (call := w.call).callee] > 0)
    found = []
    for wait in fresh:
        if not wait.was_limited and moved[wait.call.kind]:
            moved[wait.call.kind] -= 1
        elif wait.was_limited or wait.function in alignment.changed:
            found.append(wait)
    return found


def _waits(side: Side, other: Side, changed: Collection[int]) -> list[Wait]:
    waits = []
    for function in side.index:
        own, twin = side.assessed(function), other.assessed(function)
        for call in own.outside_calls if own else ():
            if call.takes_timeout and not call.has_timeout:
                was_limited = _limited(twin, call) > _limited(own, call)
                callers = [
                    (side.number[each.function], each.line)
                    for each in call.unlimited_from
                    if each.function in side.number and not (was_limited and function in changed)
                ]
                places = callers or [(function, call.line)]
                waits += [Wait(*place, call, was_limited) for place in places]
    return waits


def _limited(function: Function | None, like: OutsideCall) -> int:
    calls = function.outside_calls if function else ()
    return sum(call.has_timeout and call.kind == like.kind for call in calls)
