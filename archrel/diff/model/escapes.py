"""The classes of exception that leave an entry point on one side, and not on the other."""

from collections.abc import Iterator
from functools import cache
from itertools import islice, pairwise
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
        if not self._may_differ():
            return
        for index, entry in self._flow.entries.items():
            function = self._side.number.get(index, -1)
            if self._other.index.get(function) not in self._other_flow.entries:
                continue
            is_api = entry.kind == "api"
            endings = self._before(function, False).values()
            has_refusals = not is_api and any("refusal" in ends for ends in endings)
            for escape in self._flow.escapes(index):
                is_deliberate = escape.kind == "raise"
                if escape.is_rare or not (is_api or escape.ends == "crash"):
                    continue
                if is_api and self._is_frameworks_refusal(escape.exception):
                    continue
                # That some `int` might crash a program is no excuse for a new `raise ValueError`.
                only_raised = is_deliberate and not is_api
                ended = self._before(function, only_raised).get(short_name(escape.exception))
                if ended and not is_api and "crash" not in ended:
                    yield from islice(self._unanswered(function, escape), 1)
                elif not ended and (is_deliberate or has_refusals):
                    yield from self._opened(function, escape, is_api)

    def _is_frameworks_refusal(self, exception: str) -> bool:
        """Such as `ClickException`, which no caller is expected to handle."""
        program = self._flow.program
        return not program.refusals.isdisjoint(program.lineages.get(exception, ()))

    def _may_differ(self) -> bool:
        """Most changes let nothing new out of their own functions, and so none out of any."""
        answered = [
            [(handler.catches, handler.gives_up) for handler in flow.program.error_handlers]
            for flow in (self._flow, self._other_flow)
        ]
        return answered[0] != answered[1] or any(
            escape.ends not in self._before(f, escape.kind == "raise").get(name, ())
            for f in self._changed & self._side.index.keys()
            for escape in self._flow.escapes(self._side.index[f])
            if not escape.is_rare and (name := short_name(escape.exception))
        )

    def _endings_before(self, function: int, only_raised: bool) -> dict[str, set[str]]:
        endings: dict[str, set[str]] = {}
        if (index := self._other.index.get(function)) is not None:
            for escape in self._other_flow.escapes(index):
                if not escape.is_rare and (escape.kind == "raise" or not only_raised):
                    endings.setdefault(short_name(escape.exception), set()).add(escape.ends)
        return endings

    def _unanswered(self, entry: int, escape: Escape) -> Iterator[NewEscape]:
        """The same class was a refusal."""
        for *_, origin in self._ways(escape):
            name = short_name(escape.exception)
            yield NewEscape(entry, escape.exception, origin, origin, True, name)

    def _opened(self, entry: int, escape: Escape, is_api: bool) -> Iterator[NewEscape]:
        name, is_deliberate = short_name(escape.exception), escape.kind == "raise"
        for steps in self._ways(escape):
            fresh = (s for s in steps[::-1] if name not in self._before(s.function, is_deliberate))
            if not (opening := next(fresh, None)) or opening.function not in self._changed:
                continue
            before = self._before(entry, False)
            lost = [short_name(each) for each in self._lost_classes(opening.function)]
            refusals = [each for each in lost if "refusal" in before.get(each, ()) and not is_api]
            if refusals or (is_deliberate and not self._is_restated(escape.exception, steps)):
                is_crash, replaces = escape.ends == "crash", "".join(refusals[:1])
                yield NewEscape(entry, escape.exception, steps[-1], opening, is_crash, replaces)

    def _ways(self, escape: Escape) -> Iterator[list[Step]]:
        number = self._side.number
        for witness in self._flow.origins(escape):
            steps = [Step(number.get(step.function, -1), step.line) for step in witness.steps]
            if all(step.function >= 0 for step in steps) and not self._is_guessed(steps):
                yield steps

    def _is_guessed(self, steps: list[Step]) -> bool:
        pairs = pairwise(steps)
        calls = (self._side.calls.get((a.function, b.function, False)) for a, b in pairs)
        return any(call and call.resolution == "guess" for call in calls)

    def _lost_classes(self, function: int) -> list[str]:
        """Those that the function's own code raises in fewer places than it did."""
        old, new = self._other.assessed(function), self._side.assessed(function)
        lost = [each.exception for each in old.raisings if not each.is_rare] if old else []
        for raising in new.raisings if new else ():
            if raising.exception in lost:
                lost.remove(raising.exception)
        return lost

    def _is_restated(self, exception: str, steps: list[Step]) -> bool:
        """It stands for what left before: caught and raised anew, as a subclass, or renamed."""
        origin = self._side.assessed(steps[-1].function)
        handlers = [h for each in origin.protections for h in each.handlers] if origin else []
        if any(h.raises == exception and exception in h.catches for h in handlers):
            return True
        lineages, known = self._flow.program.lineages, self._other_flow.program.lineages
        edited = (step.function for step in steps if step.function in self._changed)
        return any(
            old in lineages.get(exception, ())
            or ("." in old and old not in lineages and exception not in known)
            for function in edited
            for old in self._lost_classes(function)
        )
