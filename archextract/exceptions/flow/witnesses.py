"""The likeliest way by which an exception gets from where it begins to a function.

A step costs `-ln` of its chance, so the likeliest way is a shortest path (Dijkstra, 1959).
"""

import math
from collections.abc import Iterator
from functools import cached_property
from heapq import heapify, heappop, heappush
from itertools import count
from typing import NamedTuple

from archextract.exceptions.flow.bits import Passage
from archextract.exceptions.flow.propagation import Propagation, Route, Start
from archextract.risks import Raising

_PER_CALL = 0.1
"""Of two ways that are as likely, the shorter is easier to check."""
_GUESSED = 2.0
_BY_GRADE = {"certain": 0.0, "likely": 2.3, "possible": 4.6}


class Step(NamedTuple):
    function: int
    line: int


class Witness(NamedTuple):
    steps: tuple[Step, ...]
    """As in a traceback: the calls, outermost first, and last the place where it begins."""
    raising: Raising
    cost: float
    ended_at: Step | None = None
    """The handler that ends the run with it, or the call that starts its thread."""
    is_detached: bool = False

    @property
    def origin(self) -> Step:
        return self.steps[-1]


class _Way(NamedTuple):
    cost: float
    first: Route | Start
    bit: int
    """What the exception is before that route or start: it may end there."""


_Trail = tuple["_Trail", Route] | None
"""The routes taken so far, with the last one outermost."""


class Witnesses:
    def __init__(self, flow: Propagation) -> None:
        self.work = 0
        """The calls that `every` has looked at, by which a caller can limit its effort."""
        self._flow = flow
        self._bits = flow.bits
        self._starts_in: dict[int, list[Start]] = {}
        self._starts_of: dict[int, list[Start]] = {}
        for start in flow.starts:
            if bit := flow.begun(start):
                self._starts_in.setdefault(start.node, []).append(start)
                self._starts_of.setdefault(self._in_flight(bit), []).append(start)
        self._below: dict[int, list[tuple[Route, int, float]]] = {}
        self._trees: dict[int, dict[tuple[int, int], _Way]] = {}

    def likeliest(self, node: int, bit: int) -> Witness:
        """One search upwards from all origins of the exception serves every function."""
        flying = self._in_flight(bit)
        if flying not in self._trees:
            self._trees[flying] = self._tree(flying)
        tree, routes = self._trees[flying], []
        way = whole = tree[node, bit]
        while isinstance(way.first, Route):
            routes.append(way.first)
            way = tree[way.first.callee, way.bit]
        return self._witness(routes, way.first, whole.cost)

    def every(self, node: int, bit: int) -> Iterator[Witness]:
        """One for each place where it begins, the likeliest first. It searches as it is read."""
        flow, flying, through = self._flow, self._in_flight(bit), self._bits.through
        heap: list[tuple[float, int, int | Start, int, _Trail]] = [(0, 0, node, bit, None)]
        costs: dict[int, dict[int, float]] = {flying: {}, bit: {node: 0}}
        leaving, is_open, order = flow.leaving, self._bits.open, count(1)
        while heap:
            cost, _, at, bit, trail = heappop(heap)
            if isinstance(at, Start):
                yield self._witness(_routes_of(trail), at, cost)
                continue
            if cost > costs[bit][at]:
                continue
            self.work += 1 + len(flow.routes_from[at])
            for start in self._starts_in.get(at, ()):
                if flow.begun(start) == bit:
                    heappush(heap, (cost + self._start_cost(start), next(order), start, 0, trail))
            forms = (bit,) if bit == flying else (bit, flying)
            for route, callee, more in self._downwards(at):
                for below in forms:
                    if (
                        leaving[callee] & below
                        and cost + more < costs[below].get(callee, math.inf)
                        and bit
                        == (below if route.passage is is_open else through(route.passage, below))
                    ):
                        costs[below][callee] = cost + more
                        heappush(heap, (cost + more, next(order), callee, below, (trail, route)))

    def _downwards(self, node: int) -> list[tuple[Route, int, float]]:
        if node not in self._below:
            routes = self._flow.routes_from[node]
            self._below[node] = [(route, route.callee, self._cost(route)) for route in routes]
        return self._below[node]

    def _in_flight(self, bit: int) -> int:
        return 1 << (bit.bit_length() - 1) % self._bits.width

    @cached_property
    def _upwards(self) -> list[list[tuple[Route, float]]]:
        return [[(route, self._cost(route)) for route in each] for each in self._flow.routes_to]

    def _tree(self, flying: int) -> dict[tuple[int, int], _Way]:
        flow, tree, order = self._flow, dict[tuple[int, int], _Way](), count()
        upwards, through, is_open = self._upwards, self._bits.through, self._bits.open
        heap: list[tuple[float, int, int, int, Route | Start, int]] = [
            (self._start_cost(start), next(order), start.node, flow.begun(start), start, flying)
            for start in self._starts_of[flying]
        ]
        heapify(heap)
        while heap:
            cost, _, node, bit, first, before = heappop(heap)
            if (node, bit) in tree:
                continue
            tree[node, bit] = _Way(cost, first, before)
            for route, more in upwards[node]:
                above = bit if route.passage is is_open else through(route.passage, bit)
                if above and (route.caller, above) not in tree:
                    heappush(heap, (cost + more, next(order), route.caller, above, route, bit))
        return tree

    def _cost(self, route: Route) -> float:
        if (call := route.call) is None:
            return 0.0
        chance = self._flow.chance(route)
        return _PER_CALL + _GUESSED * (call.resolution == "guess") - math.log(chance or 1e-9)

    def _start_cost(self, start: Start) -> float:
        chance = (
            self._flow.program.functions[start.function]
            .facts.control.blocks[start.raising.block]
            .chance
        )
        return _BY_GRADE[start.raising.grade] - math.log(chance or 1e-9)

    def _witness(self, routes: list[Route], start: Start, cost: float) -> Witness:
        steps = [Step(r.call.caller, r.call.line) for r in routes if r.call]
        steps.append(Step(start.function, start.raising.line))
        witness = Witness(tuple(steps), start.raising, cost)
        flying = self._in_flight(self._flow.begun(start))
        for passage, call in [(start.passage, None), *((r.passage, r.call) for r in routes[::-1])]:
            if flying & (passage.crashes | passage.refuses):
                if call and call.detached:
                    place = Step(call.caller, call.line)
                    return witness._replace(ended_at=place, is_detached=True)
                return witness._replace(ended_at=next(_enders(passage, flying)))
        return witness


def _routes_of(trail: _Trail) -> list[Route]:
    routes = []
    while trail:
        trail, route = trail
        routes.append(route)
    return routes[::-1]


def _enders(passage: Passage, bit: int) -> Iterator[Step]:
    for taking in passage.takings:
        if taking.bits & bit and not taking.handler.rethrows:
            yield Step(taking.function, taking.handler.line)
