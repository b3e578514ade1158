"""How an exception that leaves a function can end: the flow, read from the entry points down."""

from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import astuple

from archextract.entries.entry import Entry
from archextract.exceptions.catching import CATCH_ALL
from archextract.exceptions.flow.bits import Passage, Thrown
from archextract.exceptions.flow.propagation import Propagation
from archextract.exceptions.flow.refusals import Refusals


class Fate(Struct, frozen=True, gc=False):
    """The exceptions that can end in each way. One that no run reaches is in none."""

    crash: int = 0
    refusal: int = 0
    handled: int = 0

    def joined(self, other: "Fate") -> "Fate":
        return Fate(
            self.crash | other.crash, self.refusal | other.refusal, self.handled | other.handled
        )


UNREACHED = Fate()


class Fates:
    def __init__(self, flow: Propagation, refusals: Refusals, entries: Sequence[Entry]) -> None:
        self._flow = flow
        self._bits = flow.bits
        self.of = [UNREACHED] * len(flow.function_of)
        """By node."""
        program = flow.program
        for entry in entries:
            refused = refusals.at(entry)
            ending = Fate(flow.bits.in_flight & ~refused, refused)
            loading = program.top_level[program.functions[entry.function].module]
            for node in (flow.node(entry.function), loading):
                self.of[node] = self.of[node].joined(ending)
        self._spread()

    def inside(self, passage: Passage, above: Fate) -> Fate:
        """Of what is raised within these protections."""
        if passage is self._bits.open or above == UNREACHED:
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
            fate = fate.joined(Fate(*(taken if bits & bit else 0 for bits in astuple(onward))))
            if not CATCH_ALL.isdisjoint(handler.catches):  # nobody planned for what it takes
                fate = fate.joined(Fate(handled=taken))
        return fate

    def _spread(self) -> None:
        fates, is_open = self.of, self._bits.open
        is_new = [fate != UNREACHED for fate in fates]
        while any(is_new):
            for caller in reversed(self._flow.callees_first):
                if is_new[caller]:
                    is_new[caller], above = False, fates[caller]
                    for route in self._flow.routes_from[caller]:
                        passage, known = route.passage, fates[route.callee]
                        below = above if passage is is_open else self.inside(passage, above)
                        if below != known and (joined := known.joined(below)) != known:
                            fates[route.callee], is_new[route.callee] = joined, True
