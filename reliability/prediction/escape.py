"""Escape: the chance that an exception raised in a function gets past the handlers above it.

Each caller c lets `pass(c, f) x escape(c)` of one kind of exception through. Weighted by the
flow `u(c) x chance(c, f)`, these add up to the share of f's usage that is exposed:

    escape(f) = sum of flow x pass x escape(c) / u(f),   but no more than the worst caller's.

So a second, protected call never hides an unprotected one.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from reliability.prediction.system import Link, System
from reliability.prediction.usage import Entries

Escapes = Mapping[str, float]
"""By exception, where it is below 1."""

_NOTHING_CAUGHT: Escapes = {}


def handler_passes(recovers: bool, attempts: int, recovery: float, repeat: float) -> float:
    """The chance that a failure survives a matching handler, after Pham et al. (2014).

    Every further attempt has to fail again, and then the fallback, if there is one, has to fail.
    """
    return repeat ** (attempts - 1) * (1 - recovery if recovers else 1.0)


class EscapeAnalysis:
    def __init__(self, system: System) -> None:
        self._links_from = [[c for c in links if c.chance > 0] for links in system.links_from]
        self._entry_passes = system.entry_passes
        self._rank = _callers_first(system)

    def escapes(self, usage: Mapping[int, float], entries: Entries) -> dict[int, Escapes]:
        """For the functions in `usage`, leaving out those whose exceptions all escape."""
        inflows: dict[int, list[tuple[float, Escapes]]] = {f: [] for f in usage}
        for function, weight in entries.items():
            inflows[function].append((weight, self._entry_passes.get(function, _NOTHING_CAUGHT)))
        found: dict[int, Escapes] = {}
        for function in self.in_order(usage, entries):
            escape = combine_escapes(inflows.pop(function), usage[function])
            if escape:
                found[function] = escape
            for link in self._links_from[function]:
                if link.callee in inflows:
                    through = _through(link, escape) if link.passes or link.becomes else escape
                    inflows[link.callee].append((usage[function] * link.chance, through))
        return found

    def in_order(self, usage: Mapping[int, float], entries: Entries) -> list[int]:
        """Callers first. Within a cycle, what is fewer calls from an entry comes first."""
        depth = dict.fromkeys(entries, 0)
        queue = list(entries)
        for function in queue:
            for link in self._links_from[function]:
                if link.callee not in depth and link.callee in usage:
                    depth[link.callee] = depth[function] + 1
                    queue.append(link.callee)
        return sorted(usage, key=lambda f: (self._rank[f], depth.get(f, 0), -usage[f]))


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


def combine_escapes(inflows: Sequence[tuple[float, Escapes]], usage: float) -> Escapes:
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
    combined = {}
    for name in sorted({name for _, escape in guarded for name in escape}):
        exposed = bare + sum(flow * escape.get(name, 1.0) for flow, escape in guarded)
        worst = 1.0 if bare else max(escape.get(name, 1.0) for _, escape in guarded)
        if (share := min(worst, exposed / whole)) < 1 - 1e-9:
            combined[name] = share
    return combined
