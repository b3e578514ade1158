"""Escape: the chance that an exception raised in a function gets past the handlers above it.

Each caller c lets `pass(c, f) x escape(c)` of one kind of exception through. Weighted by the
flow `u(c) x chance(c, f)`, these add up to the share of f's usage that is exposed:

    escape(f) = sum of flow x pass x escape(c) / u(f),   but no more than the worst caller's.

So a second, protected call never hides an unprotected one. Callers are solved before their callees,
and the functions of a cycle together, by the rule in `cycles.py`.
"""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from reliability.prediction.alike import AlikeClasses
from reliability.prediction.cycles import BELOW_ONE, Inflows, Row, Step, cycle_escapes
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
        tables = (table for link in system.links for table in (link.passes, link.becomes) if table)
        self._alike = alike = AlikeClasses([*tables, *system.entry_passes.values()])
        self._steps_from: list[list[Step]] = [[] for _ in range(system.size)]
        for link in filter(_matters, system.links):
            passes = alike.row(link.passes) if link.passes else None
            onward = alike.onward(link.becomes) if link.becomes else None
            step = Step(link.caller, link.callee, link.chance, passes, onward)
            self._steps_from[link.caller].append(step)
        self._rank = _callers_first(system)

    def escapes(self, usage: Mapping[int, float], entries: Entries) -> dict[int, Escapes]:
        """For the functions in `usage`, leaving out those whose exceptions all escape."""
        inflows: dict[int, list[tuple[float, Row]]] = {f: [] for f in usage}
        for function, weight in entries.items():
            through = self._alike.row(self._system.entry_passes.get(function))
            inflows[function].append((weight, through))
        found: dict[int, Escapes] = {}
        rank, steps_from = self._rank.__getitem__, self._steps_from
        for _, group in groupby(sorted(usage, key=rank), rank):
            outside = {function: inflows.pop(function) for function in group}
            solved = {f: _combined(flows, usage[f]) for f, flows in outside.items()}
            if inner := [s for f in outside for s in steps_from[f] if s.callee in outside]:
                solved = cycle_escapes(inner, usage, outside, solved)
            for function in outside:
                if (row := solved.get(function)) is not None:
                    found[function] = self._alike.by_name(row)
                for step in steps_from[function]:
                    if step.callee in inflows:
                        is_open = step.passes is None and step.onward is None
                        through = row if is_open else _through(step, row)
                        inflows[step.callee].append((usage[function] * step.chance, through))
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
        for place in system.places_to[function]:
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


def _through(step: Step, row: Row) -> Row:
    if row is None:
        return step.passes
    if step.onward is not None:
        row = row[step.onward]
    if step.passes is not None:
        return step.passes * row
    return row if row.min() < 1 else None


def _combined(inflows: Inflows, usage: float) -> Row:
    if len(inflows) == 1:
        return inflows[0][1]
    bare, flows, rows = 0.0, [], []
    for flow, row in inflows:
        if row is None:
            bare += flow
        else:
            flows.append(flow)
            rows.append(row)
    whole = min(usage, bare + sum(flows))
    if bare >= whole:
        return None
    table = np.array(rows)
    shares = (bare + (table.T * flows).sum(axis=1)) / whole
    if not bare:
        shares = np.minimum(shares, table.max(axis=0))
    is_caught = shares < BELOW_ONE
    return np.where(is_caught, shares, 1.0) if is_caught.any() else None


def combine_escapes(inflows: Sequence[tuple[float, Escapes]], usage: float) -> Escapes:
    """What escapes of code that has this usage, and is called by these (flow, escapes)."""
    alike = AlikeClasses(escapes for _, escapes in inflows)
    row = _combined([(flow, alike.row(escapes)) for flow, escapes in inflows], usage)
    return _NOTHING_CAUGHT if row is None else dict(alike.by_name(row))
