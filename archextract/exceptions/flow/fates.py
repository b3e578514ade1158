"""How an exception that leaves a function can end: the flow, read from the entry points down."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from archextract.entries.entry import Entry
from archextract.exceptions.catching import CATCH_ALL
from archextract.exceptions.flow.bits import Passage, Thrown
from archextract.exceptions.flow.propagation import Propagation
from archextract.exceptions.flow.refusals import Refusals


class Fate(NamedTuple):
    """The exceptions that can end in each way. One that no run reaches is in none."""

    crash: int = 0
    refusal: int = 0
    handled: int = 0

    def joined(self, other: "Fate") -> "Fate":
        return Fate(self[0] | other[0], self[1] | other[1], self[2] | other[2])


class Fates:
    def __init__(self, flow: Propagation, refusals: Refusals, entries: Sequence[Entry]) -> None:
        self._flow = flow
        self._bits = flow.bits
        self.of = [Fate()] * len(flow.function_of)
        """By node."""
        program, pending = flow.program, deque[int]()
        for entry in entries:
            refused = refusals.at(entry)
            ending = Fate(flow.bits.in_flight & ~refused, refused)
            loading = program.top_level[program.functions[entry.function].module]
            for node in (flow.node(entry.function), loading):
                self.of[node] = self.of[node].joined(ending)
                pending.append(node)
        self._spread(deque(dict.fromkeys(pending)))

    def inside(self, passage: Passage, above: Fate) -> Fate:
        """Of what is raised within these protections."""
        if passage is self._bits.open or above == Fate():
            return above
        passes = passage.passes
        fate = Fate(
            (above.crash & passes) | passage.crashes,
            (above.refusal & passes) | passage.refuses,
            above.handled & passes,
        )
        for taken, _, handler, outer in passage.takings:
            if not taken or handler.gives_up or handler.rethrows:
                continue
            bit = self._bits.bit.get(Thrown.instead(handler), 0)
            if not bit:
                fate = fate.joined(Fate(refusal=taken) if handler.refuses else Fate(handled=taken))
                continue
            onward = self.inside(self._bits.passage(outer), above)
            fate = fate.joined(Fate(*(taken if bits & bit else 0 for bits in onward)))
            if not CATCH_ALL.isdisjoint(handler.catches):  # nobody planned for what it takes
                fate = fate.joined(Fate(handled=taken))
        return fate

    def _spread(self, pending: deque[int]) -> None:
        waiting = set(pending)
        while pending:
            caller = pending.popleft()
            waiting.remove(caller)
            above = self.of[caller]
            for _, callee, passage, _ in self._flow.routes_from[caller]:
                known = self.of[callee]
                if (below := self.inside(passage, above)) == known:
                    continue
                if (joined := known.joined(below)) != known:
                    self.of[callee] = joined
                    if callee not in waiting:
                        waiting.add(callee)
                        pending.append(callee)
