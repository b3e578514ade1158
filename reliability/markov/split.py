"""Solves a chain one strongly connected part after another."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array
from scipy.sparse.linalg import spsolve_triangular

from reliability.arrays import Floats, Indices, totals
from reliability.markov.dense import DenseSystem, fundamental_matrix
from reliability.markov.graph import strong_parts
from reliability.markov.iterative import IterativeSystem
from reliability.markov.system import System

LARGEST_DENSE = 2000
_MERGED = 32
_STACKED_ENTRIES = 500_000


@dataclass(frozen=True, eq=False)
class _Steps:
    """Sorted by source."""

    source: Indices
    target: Indices
    p: Floats

    def of(self, block: range) -> "_Steps":
        """Those that start in the block, with sources counted from its first state."""
        first, last = self.source.searchsorted((block.start, block.stop))
        return _Steps(
            self.source[first:last] - block.start, self.target[first:last], self.p[first:last]
        )


class AcyclicSystem:
    """States in an order in which every step leads to an earlier one."""

    def __init__(self, steps: csr_array, leak: Floats) -> None:
        self._pivot = leak + steps.sum(axis=1)
        self._matrix = csr_array(eye_array(len(leak)) - diags_array(1 / self._pivot) @ steps)

    def backward(self, reward: Floats) -> Floats:
        return np.asarray(spsolve_triangular(self._matrix, reward / self._pivot, lower=True))

    def forward(self, start: Floats) -> Floats:
        return np.asarray(spsolve_triangular(self._matrix.T, start, lower=False) / self._pivot)

    def returns(self, source: Indices, target: Indices) -> Floats | None:
        return np.where(source == target, 1 / self._pivot[source], 0.0)


class SplitSystem:
    """A block is a large part, or a run of small ones. Steps leave it only for earlier blocks."""

    def __init__(self, steps: csr_array, leak: Floats) -> None:
        edges = steps.tocoo()
        part = strong_parts(edges.row.astype(np.intp), edges.col.astype(np.intp), len(leak))
        self._order = np.argsort(part, kind="stable")
        self._rank = np.argsort(self._order)
        edges = steps[self._order].tocoo()
        source, target = edges.row.astype(np.intp), self._rank[edges.col]
        blocks = _blocks(np.bincount(part).tolist())
        first = np.repeat([block.start for block in blocks], [len(block) for block in blocks])
        out = target < first[source]
        leaving = _Steps(source[out], target[out], edges.data[out])
        inside = _Steps(source[~out], (target - first[source])[~out], edges.data[~out])
        leak = leak[self._order] + totals(leaving.source, leaving.p, len(leak))
        systems = dict(_systems(blocks, inside, leak))
        self._blocks = [(slice(b.start, b.stop), systems[b], leaving.of(b)) for b in blocks]

    def backward(self, reward: Floats) -> Floats:
        value = reward[self._order]
        for block, system, out in self._blocks:
            later = totals(out.source, out.p * value[out.target], block.stop - block.start)
            value[block] = system.backward(value[block] + later)
        return value[self._rank]

    def forward(self, start: Floats) -> Floats:
        visits = start[self._order]
        for block, system, out in reversed(self._blocks):
            visits[block] = system.forward(visits[block])
            np.add.at(visits, out.target, out.p * visits[block][out.source])
        return visits[self._rank]

    def returns(self, source: Indices, target: Indices) -> Floats | None:
        source, target = self._rank[source], self._rank[target]
        order = np.argsort(source, kind="stable")
        sorted_sources = source[order]
        found = np.zeros(len(source))
        for block, system, _ in self._blocks:
            first, last = np.searchsorted(sorted_sources, (block.start, block.stop))
            pairs = order[first:last]
            pairs = pairs[target[pairs] >= block.start]  # no run comes back from another block
            values = system.returns(source[pairs] - block.start, target[pairs] - block.start)
            if values is None:
                return None
            found[pairs] = values
        return found


def _blocks(part_sizes: list[int]) -> dict[range, bool]:
    """Ranges of whole parts, and whether each is free of cycles."""
    blocks, start, stop, acyclic = {}, 0, 0, True
    for size in part_sizes:
        fits = (acyclic and size == 1) or stop + size - start <= _MERGED
        if not fits and stop > start:
            blocks[range(start, stop)] = acyclic
            start, acyclic = stop, True
        stop += size
        acyclic = acyclic and size == 1
    return blocks | {range(start, stop): acyclic}


def _systems(
    blocks: dict[range, bool], inside: _Steps, leak: Floats
) -> Iterator[tuple[range, System]]:
    """Blocks of about one size are inverted as a stack, since each alone is too little work."""
    by_width = defaultdict(list)
    for block, acyclic in blocks.items():
        if len(block) <= (4 * _MERGED if acyclic else LARGEST_DENSE):
            by_width[-(-len(block) // 8) * 8].append(block)
            continue
        own = inside.of(block)
        steps = csr_array((own.p, (own.source, own.target)), shape=(len(block), len(block)))
        yield (
            block,
            (AcyclicSystem if acyclic else IterativeSystem)(steps, leak[block.start : block.stop]),
        )
    for width, alike in by_width.items():
        height = max(_STACKED_ENTRIES // width**2, 1)
        for first in range(0, len(alike), height):
            yield from _invert(alike[first : first + height], width, inside, leak)


def _invert(
    blocks: list[range], width: int, inside: _Steps, leak: Floats
) -> Iterator[tuple[range, System]]:
    steps, leaks = np.zeros((len(blocks), width, width)), np.ones((len(blocks), width))
    for layer, block in enumerate(blocks):
        own = inside.of(block)
        steps[layer, own.source, own.target] = own.p
        leaks[layer, : len(block)] = leak[block.start : block.stop]
    for block, inverse in zip(blocks, fundamental_matrix(steps, leaks), strict=True):
        yield block, DenseSystem(inverse[: len(block), : len(block)])
