"""The calls found so far, numbered by site."""

from collections.abc import Iterable

from msgspec import Struct

from archextract.linking.graph.shares import Shares, share_out
from archextract.linking.graph.targets import Option, Targets
from archextract.linking.model.definitions import Routine, Unit
from archextract.linking.model.values import Wrapped
from archextract.program import Call


class Place(Struct, frozen=True, gc=False):
    caller: Routine
    line: int
    block: int
    variable: int


class Sites:
    def __init__(self, units: list[Unit], wrapped: Iterable[Wrapped]) -> None:
        self.calls: list[Call] = []
        self.targets = Targets()
        self.routines = [routine for unit in units for routine in unit.routines]
        self._counts = [0] * len(self.routines)
        self._wrapping: dict[int, set[int]] = {}
        for each in wrapped:
            for wrapper, function in self._wrapped_pairs(each):
                self._wrapping.setdefault(wrapper, set()).add(function)

    def _wrapped_pairs(self, wrapped: Wrapped) -> list[tuple[int, int]]:
        """The wrapper, with the function that it calls on behalf of that function's callers."""
        wrappers = self.targets.of(wrapped.wrapper)
        wrappers = wrappers or self.targets.special(wrapped.wrapper, ("__get__",))
        inner = [target.function for option in self.targets.of(wrapped.inner) for target in option]
        return [(outer[-1].function, function) for outer in wrappers if outer for function in inner]

    def shares(self, options: list[Option]) -> Shares:
        return share_out(options, self.routines) if any(options) else []

    def add(self, place: Place, shares: Shares) -> None:
        caller, line, block, step = place.caller.index, place.line, place.block, None
        number, wrapped = self._counts[caller] - 1, self._wrapping.get(caller, ())
        for target, share in shares:
            if target.step != step:
                step, number = target.step, number + 1
            callee, indirect, through = target.function, target.indirect, target.through
            how = "wrapped" if callee in wrapped else target.resolution
            self.calls.append(
                Call(
                    caller,
                    callee,
                    number,
                    line,
                    block,
                    share,
                    how,
                    indirect,
                    through,
                    place.variable,
                )
            )
        self._counts[caller] = number + 1
