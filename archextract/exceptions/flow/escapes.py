"""The door to the exception flow: what leaves a function, how it ends, and by which way."""

from collections.abc import Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from archextract.entries.entry import Entry
from archextract.exceptions.flow.bits import Begins, Ending, Thrown
from archextract.exceptions.flow.fates import UNREACHED, Fate, Fates
from archextract.exceptions.flow.propagation import Propagation
from archextract.exceptions.flow.refusals import Refusals
from archextract.exceptions.flow.witnesses import Witness, Witnesses
from archextract.program import Program


class Escape(NamedTuple):
    """One class of exception that comes out of one function."""

    function: int
    exception: str
    kind: Begins
    ends: Ending
    """Outside an entry point: how it ends above, or would if no caller handled it."""
    is_rare: bool
    has_ended: bool
    """It does not leave: a handler ends the run with it, or it ends a thread."""
    bit: int


class ExceptionFlow:
    """A pure function of its arguments. Witnesses are searched only when they are asked for."""

    def __init__(self, program: Program, entries: Sequence[Entry] | None = None) -> None:
        entries = program.entries if entries is None else entries
        self.program = program
        self.entries = {entry.function: entry for entry in entries}
        self.propagation = Propagation(program)
        self._refusals = Refusals(program, self.propagation.bits)
        is_library = any(entry.kind == "api" for entry in entries)
        self._usually_refused = self._refusals.anywhere(is_library)

    @cached_property
    def fates(self) -> Fates:
        return Fates(self.propagation, self._refusals, list(self.entries.values()))

    @cached_property
    def _witnesses(self) -> Witnesses:
        return Witnesses(self.propagation)

    def escapes(self, function: int) -> list[Escape]:
        """A class has several where it begins, or ends, in several ways."""
        bits, node = self.propagation.bits, self.propagation.node(function)
        refused = self.refused(function)

        def escape(thrown: Thrown, ended: Ending | None) -> Escape:
            bit = bits.member(thrown, ended)
            ends: Ending = ended or ("refusal" if bit & refused else "crash")
            return Escape(
                function, thrown.exception, thrown.kind, ends, thrown.is_rare, bool(ended), bit
            )

        return [escape(*member) for member in bits.members(self.propagation.leaving[node])]

    def witness(self, escape: Escape) -> Witness:
        return self._witnesses.likeliest(self.propagation.node(escape.function), escape.bit)

    def origins(self, escape: Escape, most: int | None = None) -> list[Witness]:
        """A witness for each place where it begins, the likeliest first."""
        every = self._witnesses.every(self.propagation.node(escape.function), escape.bit)
        return list(islice(every, most))

    @property
    def work(self) -> int:
        """The calls that all searches for origins have looked at."""
        return self._witnesses.work

    def fate_above(self, node: int) -> Fate:
        """Where no run is seen to come, a refusal is still taken for one."""
        fate = self.fates.of[node]
        return fate if fate != UNREACHED else Fate(refusal=self._usually_refused)

    def refused(self, function: int) -> int:
        """The exceptions that are a refusal when they come out of it."""
        if entry := self.entries.get(function):
            return self._refusals.at(entry)
        fate = self.fates.of[self.propagation.node(function)]
        return (fate.refusal | self._usually_refused) & ~fate.crash
