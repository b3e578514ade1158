"""The classes of exception that leave an entry point on one side, and not on the other."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from archextract.exceptions.flow.escapes import Escape, ExceptionFlow
from archextract.exceptions.flow.witnesses import Step
from archrel.diff.model.alignment import Alignment, Side
from archrel.diff.model.exposures import Flows


class NewEscape(NamedTuple):
    """Steps are by the shared numbers, with the lines of the side that has the exception."""

    entry: int
    exception: str
    origin: Step
    opening: Step
    """The lowest step of its way at which the other side does not have it. That code is edited."""
    is_crash: bool
    replaces: str
    """The refusal that this crash takes the place of, if any."""


def new_escapes(alignment: Alignment, flows: Flows, gone: bool = False) -> list[NewEscape]:
    """With `gone`, those that only the base has."""
    sides = [(alignment.base, flows.base), (alignment.head, flows.head)]
    other, own = sides[::-1] if gone else sides
    return list(_Search(alignment, *own, *other).found())


def short_name(exception: str) -> str:
    """A class keeps it when it moves to another module."""
    return exception.rpartition(".")[2]


class _Search:
    def __init__(
        self,
        alignment: Alignment,
        side: Side,
        flow: ExceptionFlow,
        other: Side,
        other_flow: ExceptionFlow,
    ) -> None:
        self._changed = alignment.changed
        self._side, self._flow = side, flow
        self._other, self._other_flow = other, other_flow
        self._before = cache(self._endings_before)

    def found(self) -> Iterator[NewEscape]:
        for index, entry in self._flow.entries.items():
            function = self._side.number.get(index, -1)
            if self._other.index.get(function) not in self._other_flow.entries:
                continue
            before, is_api = self._before(function), entry.kind == "api"
            has_refusals = not is_api and any("refusal" in ends for ends in before.values())
            for escape in self._flow.escapes(index):
                ended = before.get(short_name(escape.exception), set())
                if escape.is_rare or not (is_api or escape.ends == "crash"):
                    continue
                if "crash" in ended or (ended and is_api):
                    continue
                if escape.kind == "raise" or has_refusals:
                    yield from self._explained(function, escape, bool(ended), is_api)

    def _endings_before(self, function: int) -> dict[str, set[str]]:
        endings: dict[str, set[str]] = {}
        if (index := self._other.index.get(function)) is not None:
            for escape in self._other_flow.escapes(index):
                if not escape.is_rare:
                    endings.setdefault(short_name(escape.exception), set()).add(escape.ends)
        return endings

    def _explained(
        self, entry: int, escape: Escape, was_refusal: bool, is_api: bool
    ) -> Iterator[NewEscape]:
        name, number = short_name(escape.exception), self._side.number
        is_crash = escape.ends == "crash"
        for witness in self._flow.origins(escape):
            steps = [Step(number.get(step.function, -1), step.line) for step in witness.steps]
            if any(step.function < 0 for step in steps) or self._is_guessed(steps):
                continue
            if was_refusal:  # nothing answers it any more
                yield NewEscape(entry, escape.exception, steps[-1], steps[-1], True, name)
                return
            opening = next(
                (s for s in reversed(steps) if name not in self._before(s.function)), None
            )
            if not opening or opening.function not in self._changed:
                continue
            lost = self._lost_classes(opening.function)
            refusals = [c for c in lost if "refusal" in self._before(entry).get(short_name(c), ())]
            if refusals and not is_api:
                yield NewEscape(
                    entry, escape.exception, steps[-1], opening, is_crash, short_name(refusals[0])
                )
            elif escape.kind == "raise" and not self._is_new_name(escape.exception, lost):
                yield NewEscape(entry, escape.exception, steps[-1], opening, is_crash, "")

    def _is_guessed(self, steps: list[Step]) -> bool:
        pairs = pairwise(steps)
        calls = (self._side.calls.get((a.function, b.function, False)) for a, b in pairs)
        return any(call and call.resolution == "guess" for call in calls)

    def _lost_classes(self, function: int) -> list[str]:
        """Those that the function's own code raises in fewer places than it did."""
        old, new = self._other.assessed(function), self._side.assessed(function)
        lost = [each.exception for each in old.raisings] if old else []
        for raising in new.raisings if new else ():
            if raising.exception in lost:
                lost.remove(raising.exception)
        return lost

    def _is_new_name(self, exception: str, lost: list[str]) -> bool:
        """It stands for a class that has gone: as its subclass, or because that was renamed."""
        lineages, known = self._flow.program.lineages, self._other_flow.program.lineages
        return any(
            old in lineages.get(exception, ())
            or ("." in old and old not in lineages and exception not in known)
            for old in lost
        )
