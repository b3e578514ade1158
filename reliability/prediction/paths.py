"""Likeliest paths in a graph whose edges have chances.

The likeliest path is the shortest one under the length `-ln(chance)`, so Dijkstra's algorithm finds
it, and a cycle cannot feed itself.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from reliability.prediction.system import Floats, Indices

NEGLIGIBLE = 1e-3
"""`from_each` follows no path less likely than this, which keeps it fast on large graphs."""

_STEP = 2.0**-50  # a sparse matrix cannot hold a length of 0
_CELLS_AT_ONCE = 500_000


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

    def from_each(self, sources: Indices) -> Iterator[Reach]:
        """The likeliest paths from each source on its own, some sources at a time."""
        matrix = _matrix(self.size, self._tails, self._heads, self._lengths)
        at_once = max(1, _CELLS_AT_ONCE // self.size)
        for first in range(0, len(sources), at_once):
            some = sources[first : first + at_once]
            lengths = dijkstra(matrix, indices=some, limit=-np.log(NEGLIGIBLE)).ravel()
            found = np.flatnonzero(lengths < np.inf)
            row, node = np.divmod(found, self.size)
            yield Reach(row + first, node, _chance(lengths[found]))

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
