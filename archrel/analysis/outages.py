"""Follows the exception of a service that is down, from its call up to the entry points."""

import heapq
import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from msgspec.structs import replace

from archextract.program import Call, Program
from archextract.risks import Protections
from archrel.analysis.handlers import Guard
from archrel.analysis.hazards import handler_rules
from archrel.analysis.runs import Runs
from reliability.prediction.assumptions import Assumptions
from reliability.prediction.paths import NEGLIGIBLE
from reliability.prediction.system import FATAL

_REPEAT = 0.5
"""Any chance below 1 shows the retries. It is divided out again."""
_MOST_RETRIES = 100
_DONE = -math.inf, 0.0
"""The rank of what the search has passed, which no path can better."""
_OPEN: set[tuple[Protections, bool]] = {((), False)}

Place = tuple[int, int]
"""A function and a line."""


class Flight(NamedTuple):
    """An exception on its way out of a function."""

    exception: str
    is_stopped: bool = False
    """A handler has taken it, or it is in another thread. The prediction lets a part go on."""
    retries: int = 0


class _Way(NamedTuple):
    """Out of a function, by the calls of one caller that have the same handlers."""

    caller: int
    chance: float
    protections: Protections
    detached: bool
    script_only: bool


class Crossing(NamedTuple):
    """What the handlers around one call do to it."""

    exception: str
    passes: float
    """That it gets past them once the retries have failed."""
    retries: tuple[Guard, ...]
    stop: Guard | None

    @property
    def further_attempts(self) -> int:
        return sum(guard.attempts - 1 for guard in self.retries)


@dataclass
class Spread:
    needing: dict[int, float] = field(default_factory=dict)
    """By entry point that leads to the call, the chance of its likeliest path."""
    down: dict[int, float] = field(default_factory=dict)
    """The same for the paths on which no handler stops the exception."""
    retries: set[Place] = field(default_factory=set)
    handlers: set[Place] = field(default_factory=set)
    runs: float = 0.0
    """The share of runs that come by these paths."""
    escaping: dict[int, float] = field(default_factory=dict)
    """What the handlers let through of that, by the number of further attempts on the way."""


class Outages:
    def __init__(self, program: Program, runs: Runs, assumptions: Assumptions) -> None:
        self._functions, self._system = program.functions, runs.graph.system
        self._rules = handler_rules(program, replace(assumptions, repeat=_REPEAT))
        self._weights = {entry.function: entry.weight for entry in runs.entries}
        written: dict[tuple[int, int], list[Call]] = {}
        for call in program.calls:
            written.setdefault((call.caller, call.callee), []).append(call)
        links, is_top = self._system.links, self._system.is_top_level.tolist()
        self._written = written
        self._callers: dict[int, list[tuple[int, float]]] = {}
        for link in links:
            # What a module does on import counts for the scripts that import it, not for calls.
            if link.caller != link.callee and (is_top[link.caller] or not is_top[link.callee]):
                self._callers.setdefault(link.callee, []).append((link.caller, link.chance))
        self._script_only = {(c.caller, c.callee) for c in links if c.script_only}
        self._script_only -= {(c.caller, c.callee) for c in links if not c.script_only}
        self._ways: dict[int, list[_Way]] = {}
        self._spreads: dict[tuple[int, Flight, bool], Spread] = {}
        self._crossings: dict[tuple[Protections, str], Crossing] = {}

    def crossing(self, protections: Protections, exception: str) -> Crossing:
        if (known := self._crossings.get((protections, exception))) is None:
            fate = self._rules.fate(protections, exception)
            retries = tuple(guard for guard in fate.guards if guard.attempts > 1)
            refusal = next((g for g in fate.guards if not g.passes and g.attempts == 1), None)
            known = Crossing(fate.becomes or exception, fate.passes, retries, fate.stop or refusal)
            known = known._replace(passes=fate.passes / (_REPEAT**known.further_attempts or 1.0))
            self._crossings[protections, exception] = known
        return known

    def spread(self, function: int, flight: Flight, in_script: bool) -> Spread:
        """By Dijkstra's search for the likeliest paths, over functions and what is left of it."""
        if (function, flight, in_script) in self._spreads:
            return self._spreads[function, flight, in_script]
        spread = self._spreads[function, flight, in_script] = Spread()
        waiting = [(-1.0, function, flight, 1.0, in_script)]
        best: dict[Flight, dict[int, tuple[float, float]]] = defaultdict(dict)
        """By function. One that only runs as a script stands under its complement."""
        while waiting:
            negated, function, flight, passes, is_script_only = heapq.heappop(waiting)
            known, place = best[flight], ~function if is_script_only else function
            if known.get(place) is _DONE:
                continue
            known[place] = _DONE
            if function in self._weights:
                self._leave(spread, function, flight, -negated, passes)
            ways = () if is_script_only else self._ways_from(function)
            for caller, chance, protections, detached, script_only in ways:
                if -negated * chance <= NEGLIGIBLE:
                    break
                onward, ranks, rank = flight, known, (negated * chance, passes)
                if protections or detached:
                    onward, share = self._cross(spread, flight, protections)
                    onward = Flight(FATAL, True, onward.retries) if detached else onward
                    ranks, rank = best[onward], (negated * chance, passes * share)
                place = ~caller if script_only else caller
                if place not in ranks or rank < ranks[place]:
                    ranks[place] = rank
                    heapq.heappush(waiting, (rank[0], caller, onward, rank[1], script_only))
        return spread

    def _ways_from(self, function: int) -> list[_Way]:
        """The likeliest first."""
        if function not in self._ways:
            ways = [
                _Way(caller, chance, *around, (caller, function) in self._script_only)
                for caller, chance in self._callers.get(function, ())
                for around in {
                    (c.protections, c.detached) for c in self._written.get((caller, function), ())
                }
                or _OPEN
            ]
            self._ways[function] = sorted(ways, key=lambda way: -way.chance)
        return self._ways[function]

    def _cross(self, spread: Spread, flight: Flight, around: Protections) -> tuple[Flight, float]:
        if not around or flight.exception == FATAL:
            return flight, 1.0
        crossing = self.crossing(around, flight.exception)
        if not flight.is_stopped:
            spread.retries.update(map(place_of, crossing.retries))
            spread.handlers.update(map(place_of, filter(None, [crossing.stop])))
        retries = min(flight.retries + crossing.further_attempts, _MOST_RETRIES)
        is_stopped = flight.is_stopped or crossing.stop is not None
        return Flight(crossing.exception, is_stopped, retries), crossing.passes

    def _leave(
        self, spread: Spread, entry: int, flight: Flight, chance: float, passes: float
    ) -> None:
        flight, share = self._cross(spread, flight, self._functions[entry].wrapping)
        spread.needing.setdefault(entry, chance)
        if not flight.is_stopped:
            spread.down.setdefault(entry, chance)
        runs = self._weights[entry] * chance
        spread.runs += runs
        before = spread.escaping.get(flight.retries, 0.0)
        spread.escaping[flight.retries] = before + runs * passes * share


def place_of(guard: Guard) -> Place:
    return guard.function, guard.handler.line
