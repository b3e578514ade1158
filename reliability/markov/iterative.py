"""One strongly connected part that is too large and too tangled to eliminate."""

from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array, eye_array
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import SuperLU, gmres, splu

from reliability.arrays import Floats, Indices
from reliability.errors import ModelError

_RESTART = 25
_BACKWARD_ERROR = 2e-15
_MOST_BAND_WORK = 5e10


class IterativeSystem:
    """GMRES is quick where runs mix fast. Where they do not, as on a grid, sparse LU fills little.

    Both subtract, so the caller must check the result.
    """

    def __init__(self, steps: csr_array, leak: Floats) -> None:
        self._pivot = leak + steps.sum(axis=1)
        self._matrix = csr_array(eye_array(len(leak)) - diags_array(1 / self._pivot) @ steps)

    def backward(self, reward: Floats) -> Floats:
        if self._factors:
            return np.asarray(self._factors.solve(reward / self._pivot))
        return _iterate(self._matrix, reward / self._pivot)

    def forward(self, start: Floats) -> Floats:
        if self._factors:
            visits = self._factors.solve(start, "T")  # type: ignore[call-overload]
            return np.asarray(visits / self._pivot)
        return np.asarray(_iterate(csr_array(self._matrix.T), start) / self._pivot)

    def returns(self, source: Indices, target: Indices) -> Floats | None:
        return None

    @cached_property
    def _factors(self) -> "SuperLU[np.float64] | None":
        rank = np.argsort(reverse_cuthill_mckee(self._matrix))
        entries = self._matrix.tocoo()
        band = float(np.abs(rank[entries.row] - rank[entries.col]).mean())
        if len(rank) * band**2 > _MOST_BAND_WORK:
            return None
        try:
            return splu(csc_array(self._matrix), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0)
        except RuntimeError:  # singular to working precision
            return None


def _iterate(matrix: csr_array, right: Floats) -> Floats:
    scale = float(np.abs(right).max())
    if scale == 0:
        return np.zeros(len(right))
    right, solution = right / scale, np.zeros(len(right))
    for _ in range(200):
        goal = _BACKWARD_ERROR * float(np.linalg.norm(solution) + np.linalg.norm(right))
        if np.linalg.norm(right - matrix @ solution) <= 2 * goal:
            return (np.maximum(solution, 0) if right.min() >= 0 else solution) * scale
        solution = gmres(matrix, right, solution, rtol=0, atol=goal, restart=_RESTART, maxiter=1)[0]
    raise ModelError(
        f"A strongly connected part of over {len(right):,} states did not converge, so no figure "
        "is given. Look for loops that are almost never left, or merge some states."
    )
