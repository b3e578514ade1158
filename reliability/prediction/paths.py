"""Likeliest paths in a graph whose edges have chances.

The likeliest path is the shortest one under the length `-ln(chance)`, so Dijkstra's algorithm finds
it, and a cycle cannot feed itself.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from reliability.arrays import Floats, Indices

NEGLIGIBLE = 1e-3
"""`from_each` follows no path less likely than this, which keeps it fast on large graphs."""

_LONGEST = -np.log(NEGLIGIBLE)
_STEP = 2.0**-50  # a sparse matrix cannot hold a length of 0
_SOURCES_AT_ONCE = 512
_CELLS_AT_ONCE = 1_000_000
_PAIRS_KEPT = 15_000_000  # the same sources are asked for several times; this is 240 MB


@dataclass(frozen=True)
class Reach:
    """Triples: the source at `row` reaches `node` with `chance`. Sorted by row."""

    row: Indices
    node: Indices
    chance: Floats


class PathGraph:
    def __init__(self, size: int, tails: Indices, heads: Indices, chances: Floats) -> None:
        kept = np.flatnonzero((chances > 0) & (tails != heads))
        # A sparse matrix would add up parallel edges, of which only the likeliest counts.
        kept = kept[np.argsort(-chances[kept], kind="stable")]
        kept = kept[np.unique(tails[kept] * size + heads[kept], return_index=True)[1]]
        self.size = size
        self._tails, self._heads = tails[kept], heads[kept]
        self._lengths = _length(chances[kept])
        self._matrix = _matrix(size, self._tails, self._heads, self._lengths)
        self._known: dict[int, tuple[Indices, Floats]] = {}
        self._pairs_known = 0

    def from_each(self, sources: Indices) -> Iterator[Reach]:
        """The likeliest paths from each source on its own, some sources at a time."""
        for first in range(0, len(sources), _SOURCES_AT_ONCE):
            some = sources[first : first + _SOURCES_AT_ONCE].tolist()
            fresh = dict(self._search([source for source in some if source not in self._known]))
            found = [self._known.get(source) or fresh[source] for source in some]
            if self._pairs_known < _PAIRS_KEPT:
                self._known |= fresh
                self._pairs_known += sum(len(nodes) for nodes, _ in fresh.values())
            rows = np.repeat(np.arange(first, first + len(some)), [len(n) for n, _ in found])
            yield Reach(rows, *map(np.concatenate, zip(*found, strict=True)))

    def forget(self) -> None:
        self._known, self._pairs_known = {}, 0

    def _search(self, sources: list[int]) -> Iterator[tuple[int, tuple[Indices, Floats]]]:
        calling = np.diff(self._matrix.indptr)[sources] > 0
        for source in compress(sources, ~calling):
            yield source, (np.array([source]), np.ones(1))
        sources = list(compress(sources, calling))
        if not sources:
            return
        # SciPy answers with a dense row for each source, so it is given only what they reach.
        nearest = dijkstra(self._matrix, indices=sources, limit=_LONGEST, min_only=True)
        near = np.flatnonzero(nearest < np.inf)
        matrix, size = self._matrix[near][:, near], len(near)
        at_once = max(1, _CELLS_AT_ONCE // size)
        for first in range(0, len(sources), at_once):
            some = sources[first : first + at_once]
            lengths = dijkstra(matrix, indices=np.searchsorted(near, some), limit=_LONGEST).ravel()
            found = np.flatnonzero(lengths < np.inf)
            nodes, chances = near[found % size], _chance(lengths[found])
            bounds = np.searchsorted(found, np.arange(len(some) + 1) * size).tolist()
            for source, (start, end) in zip(some, pairwise(bounds), strict=True):
                yield source, (nodes[start:end], chances[start:end])

    def to(self, target: int) -> Floats:
        """The likeliest path from each node to this one, unless it is negligible."""
        return _chance(dijkstra(self._matrix.T, indices=[target], limit=_LONGEST)[0])

    def from_any(self, weights: Floats) -> tuple[Floats, Indices]:
        """The best `weight x path` to each node, and the node before it there (-1 for none)."""
        sources = np.flatnonzero(weights > 0)
        origin = self.size
        matrix = _matrix(
            self.size + 1,
            np.concatenate([self._tails, np.full(len(sources), origin)]),
            np.concatenate([self._heads, sources]),
            np.concatenate([self._lengths, _length(weights[sources])]),
        )
        (lengths,), (before,) = dijkstra(matrix, indices=[origin], return_predecessors=True)
        previous = np.where((before < 0) | (before == origin), -1, before).astype(np.intp)
        return _chance(lengths[:origin]), previous[:origin]


def _matrix(size: int, tails: Indices, heads: Indices, lengths: Floats) -> "csr_array[np.float64]":
    places = (tails.astype(np.int32), heads.astype(np.int32))
    return csr_array((lengths, places), shape=(size, size))


def _length(chances: Floats) -> Floats:
    return np.maximum(-np.log(np.minimum(chances, 1.0)), _STEP)


def _chance(lengths: Floats) -> Floats:
    # A path of certain steps must give exactly 1.
    return np.where(lengths < 1e-11, 1.0, np.exp(-lengths))
