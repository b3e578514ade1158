"""Narrowing recorded calls down to those among the functions that count as the project's."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from archrel.tracing.document import TracedCall
from archrel.tracing.recorder.journal import NO_CALLER


class Narrowing:
    """A call that passed through other functions becomes an indirect one, or one from outside.

    Runs share most of their calls, so each is handled as a number into `calls`.
    """

    def __init__(self, recorded: Sequence[TracedCall], kept: Mapping[int, int]) -> None:
        """`kept` gives the new number of each function that counts."""
        self.calls: list[TracedCall] = []
        self._numbers: dict[TracedCall, int] = {}
        self._recorded = recorded
        self._kept = kept = {**kept, NO_CALLER: NO_CALLER}
        self._plain = {
            place: self._number(TracedCall(kept[caller], kept[callee], indirect, on_import))
            for place, (caller, callee, indirect, on_import) in enumerate(recorded)
            if caller in kept and callee in kept
        }

    def narrow(self, run: Iterable[int]) -> frozenset[int]:
        """From one run's places in `recorded` to places in `calls`."""
        places = set(run)
        others = places.difference(self._plain)
        numbers = set(map(self._plain.__getitem__, places - others))
        crossing = [self._recorded[place] for place in others]
        callers = defaultdict(list)
        for call in crossing:
            callers[call.callee].append(call.caller)
        origins: dict[int, set[int]] = {}
        for caller, callee, _, on_import in crossing:
            if callee in self._kept:
                if caller not in origins:
                    origins[caller] = self._kept_callers(caller, callers)
                for origin in origins[caller]:
                    call = TracedCall(origin, self._kept[callee], origin != NO_CALLER, on_import)
                    numbers.add(self._number(call))
        return frozenset(numbers)

    def _kept_callers(self, dropped: int, callers: Mapping[int, list[int]]) -> set[int]:
        found, visited, waiting = set(), {dropped}, [dropped]
        while waiting:
            for caller in callers.get(waiting.pop(), [NO_CALLER]):
                if caller in self._kept:
                    found.add(self._kept[caller])
                elif caller not in visited:
                    visited.add(caller)
                    waiting.append(caller)
        return found or {NO_CALLER}

    def _number(self, call: TracedCall) -> int:
        if call not in self._numbers:
            self._numbers[call] = len(self.calls)
            self.calls.append(call)
        return self._numbers[call]
