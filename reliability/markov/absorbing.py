"""The equations of an absorbing chain, and the choice of a way to solve them."""

import numpy as np

from reliability.arrays import Floats, Indices, Mask, totals
from reliability.markov.dense import DenseSystem, fundamental_matrix
from reliability.markov.system import SMALL, System


class Absorbing:
    """The system of the `kept` states. A step to any other state, or past the last, leaves it.

    `lost` is each state's chance to take no step at all. Every kept state must lead to a way out.
    Vectors are over all states, and results are 0 outside the kept ones.
    """

    def __init__(
        self, source: Indices, target: Indices, p: Floats, kept: Mask, lost: Floats | float = 0.0
    ) -> None:
        self._kept = kept
        self._inside = np.append(kept, False)
        self._position = np.cumsum(kept) - 1
        stays = self._inside[source] & self._inside[target]
        leak = (totals(source[~stays], p[~stays], len(kept)) + lost)[kept]
        moves = stays & (p > 0) & (source != target)  # the pivots account for self-loops
        rows, columns = self._position[source[moves]], self._position[target[moves]]
        self._system = _choose(rows, columns, p[moves], leak)

    def backward(self, reward: Floats) -> Floats:
        return self._spread(self._system.backward(reward[self._kept]), self._kept)

    def forward(self, start: Floats) -> Floats:
        return self._spread(self._system.forward(start[self._kept]), self._kept)

    def returns(self, source: Indices, target: Indices) -> Floats | None:
        """For each transition, the mean number of later visits to its source."""
        stays = self._inside[source] & self._inside[target]
        found = self._system.returns(self._position[source[stays]], self._position[target[stays]])
        return None if found is None else self._spread(found, stays)

    @staticmethod
    def _spread(values: Floats, where: Mask) -> Floats:
        spread = np.zeros(len(where))
        spread[where] = values
        return spread


def _choose(rows: Indices, columns: Indices, p: Floats, leak: Floats) -> System:
    size = len(leak)
    if size <= SMALL:
        steps = totals(rows * size + columns, p, size * size).reshape(size, size)
        return DenseSystem(fundamental_matrix(steps, leak))
    from scipy.sparse import csr_array

    from reliability.markov.sparse import sparse_system

    return sparse_system(csr_array((p, (rows, columns)), shape=(size, size)), leak)
