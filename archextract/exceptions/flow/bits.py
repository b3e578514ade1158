"""Sets of exceptions as the bits of a number, and what handlers do to such a set."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from archextract.exceptions.catching import Lineages, builtin_lineage
from archextract.risks import Handler, Protections, Raising

Begins = Literal["raise", "operation", "library"]
Ending = Literal["crash", "refusal"]


class Thrown(NamedTuple):
    """The exceptions that fare alike wherever they go."""

    exception: str
    kind: Begins
    is_rare: bool = False
    is_fault: bool = False
    member: str = ""

    @staticmethod
    def of(raising: Raising) -> "Thrown":
        return Thrown(
            raising.exception, raising.kind, raising.is_rare, raising.is_fault, raising.member
        )

    @staticmethod
    def instead(handler: Handler) -> "Thrown":
        return Thrown(handler.raises, "raise", is_fault=handler.is_fault)


UNKNOWN_FAULT = Thrown("Exception", "operation")


class Taking(NamedTuple):
    """A handler, with the exceptions that reach it if they reach its protections."""

    bits: int
    function: int
    handler: Handler
    outer: Protections
    """Those that its own `raise` meets."""


class Passage(NamedTuple):
    """What some protections, or the start of a thread, do to each exception."""

    passes: int
    crashes: int = 0
    refuses: int = 0
    takings: tuple[Taking, ...] = ()


class Bits:
    """A set has three planes: exceptions in flight, and those that ended as crash or refusal.

    One that has ended passes every handler above, so that its entry point can list it.
    """

    def __init__(self, thrown: Iterable[Thrown], lineages: Lineages) -> None:
        self.thrown = sorted(set(thrown))
        self.width = len(self.thrown)
        self.in_flight = (1 << self.width) - 1
        self.bit = {each: 1 << place for place, each in enumerate(self.thrown)}
        self.deliberate = self.of(each for each in self.thrown if each.kind == "raise")
        self.rare = self.of(each for each in self.thrown if each.is_rare)
        self.faults = self.of(each for each in self.thrown if each.is_fault)
        self._below: dict[str, int] = {}
        self._groups_of: dict[str, int] = {}
        for each, bit in self.bit.items():
            for name in lineages.get(each.member, ()):
                self._groups_of[name] = self._groups_of.get(name, 0) | bit
            for name in lineages.get(each.exception) or builtin_lineage(each.exception):
                self._below[name] = self._below.get(name, 0) | bit
        self._ended = (self.in_flight << self.width) | (self.in_flight << 2 * self.width)
        self.open = Passage(self.in_flight | self._ended)
        self.detached = Passage(self._ended, self.in_flight & ~self.caught_by(("SystemExit",)))
        self._passages: dict[Protections, Passage] = {(): self.open}

    def of(self, thrown: Iterable[Thrown]) -> int:
        return sum(self.bit[each] for each in thrown)

    def caught_by(self, classes: Iterable[str]) -> int:
        bits = 0
        for name in classes:
            bits |= self._below.get(name, 0)
        return bits

    def members(self, bits: int) -> Iterator[tuple[Thrown, Ending | None]]:
        """Each with the way that it has ended already."""
        planes: tuple[Ending | None, ...] = None, "crash", "refusal"
        while bits:
            plane, place = divmod((bits & -bits).bit_length() - 1, self.width)
            yield self.thrown[place], planes[plane]
            bits &= bits - 1

    def member(self, thrown: Thrown, ended: Ending | None) -> int:
        return self.bit[thrown] << self.width * (None, "crash", "refusal").index(ended)

    def through(self, passage: Passage, bits: int) -> int:
        if passage is self.open:
            return bits
        crashed, refused = bits & passage.crashes, bits & passage.refuses
        return (bits & passage.passes) | (crashed << self.width) | (refused << 2 * self.width)

    def passage(self, protections: Protections) -> Passage:
        found = self._passages.get(protections)
        if found is None:
            found = self._passages[protections] = self._passage(protections)
        return found

    def _taken_by(self, handler: Handler) -> int:
        bits = self.caught_by(handler.catches)
        for name in handler.catches if handler.is_star else ():
            bits |= self._groups_of.get(name, 0)
        return bits

    def _passage(self, protections: Protections) -> Passage:
        flying, crashes, refuses, takings = self.in_flight, 0, 0, []
        for depth, protection in enumerate(protections, 1):
            untaken = flying  # only the first matching clause runs
            for handler in protection.handlers:
                taken = untaken & self._taken_by(handler)
                untaken &= ~taken
                takings.append(Taking(taken, protection.function, handler, protections[depth:]))
                if handler.rethrows:
                    continue
                flying &= ~taken
                if handler.gives_up:
                    crashes |= taken & ~self.caught_by(("SystemExit",))
                elif handler.refuses:
                    refuses |= taken & self.deliberate
        return Passage(flying | self._ended, crashes, refuses, tuple(takings))
