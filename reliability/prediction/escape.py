"""Escape: the chance that an exception raised in a function gets past the handlers above it.

Each caller c lets `pass(c, f) x escape(c)` of one kind of exception through. Weighted by the
flow `u(c) x chance(c, f)`, these add up to the share of f's usage that is exposed:

    escape(f) = sum of flow x pass x escape(c) / u(f),   but no more than the worst caller's.

So a second, protected call never hides an unprotected one. Callers are solved before their callees,
and the functions of a cycle together, by the rule in `cycles.py`.
"""

from collections.abc import Mapping, Sequence
from itertools import groupby, repeat
from operator import mul
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from reliability.prediction.alike import AlikeClasses
from reliability.prediction.cycles import BELOW_ONE, Inflows, cycle_escapes
from reliability.prediction.system import Escapes, Link, System
from reliability.prediction.usage import Entries

_NOTHING_CAUGHT: Escapes = {}


class Inflow(NamedTuple):
    link: int | None
    """Its place among the system's links. None where a run starts at the function itself."""
    flow: float
    passes: float
    becomes: str
    onward: float
    """The escape of that class from the caller."""


class Derivation(NamedTuple):
    """The terms of one class's escape from one function."""

    inflows: Sequence[Inflow]
    divisor: float
    in_cycle: bool


def handler_passes(recovers: bool, attempts: int, recovery: float, repeat: float) -> float:
    """The chance that a failure survives a matching handler, after Pham et al. (2014).

    Every further attempt has to fail again, and then the fallback, if there is one, has to fail.
    """
    return repeat ** (attempts - 1) * (1 - recovery if recovers else 1.0)


class EscapeAnalysis:
    def __init__(self, system: System) -> None:
        self._system = system
        self._alike = AlikeClasses(system)
        self._links_from = [
            [self._alike.link(c) for c in links if _matters(c)] for links in system.links_from
        ]
        self._rank = _callers_first(system)

    def escapes(self, usage: Mapping[int, float], entries: Entries) -> dict[int, Escapes]:
        """For the functions in `usage`, leaving out those whose exceptions all escape."""
        inflows: dict[int, list[tuple[float, Escapes]]] = {f: [] for f in usage}
        for function, weight in entries.items():
            through = self._system.entry_passes.get(function, _NOTHING_CAUGHT)
            inflows[function].append((weight, self._alike.narrowed(through)))
        found: dict[int, Escapes] = {}
        rank = self._rank.__getitem__
        for _, group in groupby(sorted(usage, key=rank), rank):
            outside = {function: inflows.pop(function) for function in group}
            solved = {f: combine_escapes(flows, usage[f]) for f, flows in outside.items()}
            if inner := self._within(outside):
                solved = cycle_escapes(inner, usage, outside, solved)
            for function in outside:
                if escape := solved.get(function, _NOTHING_CAUGHT):
                    found[function] = self._alike.widened(escape)
                for link in self._links_from[function]:
                    if link.callee in inflows:
                        through = _through(link, escape) if link.passes or link.becomes else escape
                        inflows[link.callee].append((usage[function] * link.chance, through))
        return found

    def derivation(
        self,
        function: int,
        exception: str,
        usage: Mapping[int, float],
        entries: Entries,
        solved: Mapping[int, Escapes],
    ) -> Derivation:
        """`solved` is what `escapes` gave for this usage and these entries."""
        system, inflows, in_cycle = self._system, [], False
        if weight := entries.get(function):
            passes = system.entry_passes.get(function, _NOTHING_CAUGHT).get(exception, 1.0)
            inflows.append(Inflow(None, weight, passes, exception, 1.0))
        for place in np.flatnonzero(system.callees == function).tolist():
            link = system.links[place]
            if link.caller in usage and _matters(link):
                last = (link.becomes or {}).get(exception, exception)
                passes = (link.passes or _NOTHING_CAUGHT).get(exception, 1.0)
                onward = solved.get(link.caller, _NOTHING_CAUGHT).get(last, 1.0)
                inflows.append(
                    Inflow(place, usage[link.caller] * link.chance, passes, last, onward)
                )
                in_cycle |= self._rank[link.caller] == self._rank[function]
        flow = sum(inflow.flow for inflow in inflows)
        return Derivation(inflows, flow if in_cycle else min(flow, usage[function]), in_cycle)

    def _within(self, members: Mapping[int, Inflows]) -> list[Link]:
        return [link for f in members for link in self._links_from[f] if link.callee in members]


def _matters(link: Link) -> bool:
    """A function that calls itself only adds handlers, unless one raises another class."""
    return link.chance > 0 and (link.caller != link.callee or bool(link.becomes))


def _callers_first(system: System) -> list[int]:
    """Each function's place in a topological order, in which a cycle shares one place."""
    live = system.chances > 0
    tails, heads = system.callers[live], system.callees[live]
    matrix = csr_array((np.ones(len(tails)), (tails, heads)), shape=(system.size, system.size))
    count, cycle_of = connected_components(matrix, connection="strong")
    between = cycle_of[tails] != cycle_of[heads]
    places = cycle_of[tails[between]], cycle_of[heads[between]]
    below = csr_array((np.ones(between.sum()), places), shape=(count, count))
    starts, callees = below.indptr.tolist(), below.indices.tolist()
    waiting = np.bincount(below.indices, minlength=count).tolist()
    order = [cycle for cycle in range(count) if not waiting[cycle]]
    for cycle in order:
        for callee in callees[starts[cycle] : starts[cycle + 1]]:
            waiting[callee] -= 1
            if not waiting[callee]:
                order.append(callee)
    return list(np.argsort(order)[cycle_of].tolist())


def _through(link: Link, escape: Escapes) -> Escapes:
    passes = link.passes or {}
    if becomes := link.becomes:
        onward = {name: escape[last] for name, last in becomes.items() if last in escape}
        escape = {name: chance for name, chance in escape.items() if name not in becomes} | onward
    return {**escape, **{name: chance * escape.get(name, 1.0) for name, chance in passes.items()}}


def combine_escapes(inflows: Inflows, usage: float) -> Escapes:
    """What escapes of code that has this usage, and is called by these (flow, escapes)."""
    if len(inflows) == 1:
        return inflows[0][1]
    guarded = [inflow for inflow in inflows if inflow[1]]
    if not guarded:
        return _NOTHING_CAUGHT
    bare = sum(flow for flow, escape in inflows if not escape)
    whole = min(usage, bare + sum(flow for flow, _ in guarded))
    if bare >= whole:
        return _NOTHING_CAUGHT
    flows, tables = zip(*guarded, strict=True)
    names, combined = sorted(set[str]().union(*tables)), {}
    # Many callers hand on the same table, which is then read once.
    rows = {id(table): table for table in tables}
    read = {key: list(map(table.get, names, repeat(1.0))) for key, table in rows.items()}
    for name, chances in zip(names, zip(*[read[id(t)] for t in tables], strict=True), strict=True):
        exposed = bare + sum(map(mul, flows, chances))
        worst = 1.0 if bare else max(chances)
        if (share := min(worst, exposed / whole)) < BELOW_ONE:
            combined[name] = share
    return combined
