"""Large chains: eliminate the states that are cheap to eliminate, and split what is left."""

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array
from scipy.sparse.linalg import spsolve_triangular

from reliability.arrays import Floats, Indices
from reliability.markov.dense import DenseSystem
from reliability.markov.elimination import EliminatedSystem, Round, eliminate
from reliability.markov.graph import strong_parts
from reliability.markov.iterative import IterativeSystem
from reliability.markov.system import SMALL, System

LARGEST_DENSE = 2000


def sparse_system(steps: csr_array, leak: Floats) -> System:
    """`steps` has no diagonal, and `leak` is each state's chance to leave the system."""
    rounds: list[Round] = []
    budget = 1.5 * steps.nnz + 100_000
    while len(leak) > SMALL and (outcome := eliminate(steps, leak, budget)):
        done, steps, leak = outcome
        rounds.append(done)
    core = DenseSystem(steps.toarray(), leak) if len(leak) <= SMALL else SplitSystem(steps, leak)
    return EliminatedSystem(rounds, core, steps)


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
    """Solves one block after another: a large strongly connected part, or a run of small ones."""

    def __init__(self, steps: csr_array, leak: Floats) -> None:
        edges = steps.tocoo()
        part = strong_parts(edges.row.astype(np.intp), edges.col.astype(np.intp), len(leak))
        self._order = np.argsort(part, kind="stable")
        self._rank = np.argsort(self._order)
        steps, leak = steps[self._order][:, self._order], leak[self._order]
        self._blocks: list[tuple[slice, System, csr_array]] = []
        for block, acyclic in _blocks(np.bincount(part).tolist()):
            rows = steps[block]
            out = rows[:, : block.start]
            system = _block_system(rows[:, block], leak[block] + out.sum(axis=1), acyclic)
            self._blocks.append((block, system, out))

    def backward(self, reward: Floats) -> Floats:
        value = reward[self._order]
        for block, system, out in self._blocks:
            value[block] = system.backward(value[block] + out @ value[: block.start])
        return value[self._rank]

    def forward(self, start: Floats) -> Floats:
        visits = start[self._order]
        for block, system, out in reversed(self._blocks):
            visits[block] = system.forward(visits[block])
            np.add.at(visits, out.indices, out.data * visits[block].repeat(np.diff(out.indptr)))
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


def _blocks(part_sizes: list[int]) -> list[tuple[slice, bool]]:
    """Ranges of whole parts, and whether each is free of cycles."""
    blocks, start, stop, acyclic = [], 0, 0, True
    for size in part_sizes:
        fits = (acyclic and size == 1) or stop + size - start <= 64
        if not fits and stop > start:
            blocks.append((slice(start, stop), acyclic))
            start, acyclic = stop, True
        stop += size
        acyclic = acyclic and size == 1
    return [*blocks, (slice(start, stop), acyclic)]


def _block_system(steps: csr_array, leak: Floats, acyclic: bool) -> System:
    if acyclic:
        return AcyclicSystem(steps, leak)
    if len(leak) <= LARGEST_DENSE:
        return DenseSystem(steps.toarray(), leak)
    return IterativeSystem(steps, leak)
