"""Reach: the chance that one call of f runs g, by whichever of its callees.

    reach(f, g) = 1 - product over f's callees c of (1 - chance(f, c) x reach(c, g))

Worked upwards from g, this adds up g's callers, while all that lies below a rare call stays rare.
In a cycle only the calls that lead away from the entries count, so that it cannot feed itself. The
others still lie on some likeliest paths, and reach is never less than the likeliest path's chance.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from reliability.arrays import Floats, Indices, Mask
from reliability.prediction.paths import NEGLIGIBLE, PathGraph, Reach
from reliability.prediction.system import System

_PER_STEP = 0.999
"""Puts a callee after its caller where the call is certain."""
_CLEARLY = 1 + 1e-9
_ALMOST_ONE = 1 - 2.0**-53


class ReachGraph:
    """Its nodes are those of the system's run graph."""

    def __init__(self, system: System, weights: Floats) -> None:
        """`weights` gives each function's share of the runs that start there."""
        self._graph = graph = system.run_graph
        self._tails, self._heads = graph.start_of[system.callers], system.callees
        self._chances = system.chances
        self._at_starts = np.zeros(graph.paths.size)
        self._at_starts[graph.start_of] = weights

    @cached_property
    def leads_onward(self) -> Mask:
        """For each link: it is in no cycle, or runs come to its caller more readily."""
        size, tails, heads = self._graph.paths.size, self._tails, self._heads
        live = self._chances > 0
        matrix = csr_array((self._chances[live], (tails[live], heads[live])), shape=(size, size))
        _, cycle = connected_components(matrix, connection="strong")
        paths = PathGraph(size, tails, heads, self._chances * _PER_STEP)
        nearness, _ = paths.from_any(self._at_starts)
        is_onward = (cycle[tails] != cycle[heads]) | (nearness[tails] > nearness[heads] * _CLEARLY)
        return np.asarray(live & is_onward)

    def from_each(self, sources: Indices) -> Iterator[Reach]:
        """The reach of each source, some sources at a time."""
        for likeliest in self._graph.paths.from_each(sources):
            first, count = likeliest.row[0], likeliest.row[-1] + 1 - likeliest.row[0]
            row, node, chance = self._rows.of(sources[first : first + count])
            shape = (count, self._graph.paths.size)
            floor = csr_array((likeliest.chance, (likeliest.row - first, likeliest.node)), shape)
            both = csr_array((chance, (row, node)), shape).maximum(floor).tocoo()
            yield Reach(both.row.astype(np.intp) + first, both.col.astype(np.intp), both.data)

    def forget(self) -> None:
        """Frees what `from_each` keeps for the next time."""
        self._graph.paths.forget()
        vars(self).pop("_rows", None)

    def to(self, target: int) -> Floats:
        """Each node's reach of this one: a column of what `from_each` gives by rows."""
        size, onward = self._graph.paths.size, self.leads_onward
        tails, heads, chances = self._tails[onward], self._heads[onward], self._chances[onward]
        reach, before = np.zeros(size), np.ones(size)
        while not np.array_equal(reach, before):  # each round settles one more level of callers
            chance = chances * reach[heads]
            missed = np.log1p(-np.minimum(chance, _ALMOST_ONE)) * (chance > NEGLIGIBLE * _CLEARLY)
            before, reach = reach, -np.expm1(np.bincount(tails, missed, size))
            reach[reach >= _ALMOST_ONE] = reach[target] = 1.0
        return np.maximum(reach, self._graph.paths.to(target))

    @cached_property
    def _rows(self) -> "_Rows":
        """Callees first: each round takes all the functions whose callees are done."""
        size, onward = self._graph.paths.size, self.leads_onward
        tails, heads, chances = self._tails[onward], self._heads[onward], self._chances[onward]
        rows, done = _Rows(size), np.zeros(size, dtype=bool)
        while not done.all():
            is_ready = ~done
            is_ready[tails[~done[heads]]] = False
            ready, now = np.flatnonzero(is_ready), is_ready[tails]
            link, node, chance = rows.of(heads[now])
            chance = chance * chances[now][link]
            kept = chance > NEGLIGIBLE * _CLEARLY
            row = np.concatenate(
                [np.searchsorted(ready, tails[now])[link[kept]], range(len(ready))]
            )
            node = np.concatenate([node[kept], ready])
            chance = np.concatenate([chance[kept], np.ones(len(ready))])
            missed = np.log1p(-np.minimum(chance, _ALMOST_ONE))
            summed = csr_array((missed, (row, node)), shape=(len(ready), size))
            reach = -np.expm1(summed.data)
            bounds, nodes = summed.indptr.astype(np.intp), summed.indices.astype(np.intp)
            rows.add(ready, bounds, nodes, np.where(reach < _ALMOST_ONE, reach, 1))
            done[ready] = True
            tails, heads, chances = tails[~now], heads[~now], chances[~now]
        return rows


class _Rows:
    """A sparse matrix whose rows are added in any order."""

    def __init__(self, size: int) -> None:
        self._first, self._length = np.zeros((2, size), dtype=np.intp)
        self._nodes, self._chances = np.zeros(size, dtype=np.int32), np.zeros(size)
        self._used = 0

    def add(self, rows: Indices, bounds: Indices, nodes: Indices, chances: Floats) -> None:
        start, end = self._used, self._used + len(nodes)
        if end > len(self._nodes):
            room = end + end // 2
            self._nodes, self._chances = (
                np.resize(self._nodes, room),
                np.resize(self._chances, room),
            )
        self._first[rows], self._length[rows] = start + bounds[:-1], np.diff(bounds)
        self._nodes[start:end], self._chances[start:end] = nodes, chances
        self._used = end

    def of(self, rows: Indices) -> tuple[Indices, Indices, Floats]:
        """Triples: the place among `rows`, the column and the value."""
        lengths = self._length[rows]
        place = np.repeat(np.arange(len(rows)), lengths)
        cells = np.arange(len(place)) + (self._first[rows] - np.cumsum(lengths) + lengths)[place]
        return place, self._nodes[cells].astype(np.intp), self._chances[cells]
