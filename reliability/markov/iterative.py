"""One strongly connected part that is too large and too tangled to eliminate."""

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array, eye_array
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import SuperLU, gmres, splu

from reliability.arrays import Floats, Indices
from reliability.errors import ModelError

_RESTART = 25
_TRIAL_RESTARTS, _MOST_RESTARTS = 5, 200
_BACKWARD_ERROR = 2e-15
_WIDEST_BAND = 1000


class IterativeSystem:
    """GMRES is quick where runs mix fast. Where they do not, as on a grid, sparse LU fills little.

    Both subtract, so the caller must check the result.
    """

    def __init__(self, steps: csr_array, leak: Floats) -> None:
        self._pivot = leak + steps.sum(axis=1)
        self._matrix = csr_array(eye_array(len(leak)) - diags_array(1 / self._pivot) @ steps)
        self._factors: SuperLU[np.float64] | None = None

    def backward(self, reward: Floats) -> Floats:
        return self._solve(reward / self._pivot, transposed=False)

    def forward(self, start: Floats) -> Floats:
        return np.asarray(self._solve(start, transposed=True) / self._pivot)

    def returns(self, source: Indices, target: Indices) -> Floats | None:
        return None

    def _solve(self, right: Floats, transposed: bool) -> Floats:
        matrix = csr_array(self._matrix.T) if transposed else self._matrix
        solution = None
        if self._factors is None:
            solution = _iterate(matrix, right, _TRIAL_RESTARTS)
        if solution is None:
            self._factors = self._factors or _factorise(self._matrix)
            if self._factors:
                solution = self._factors.solve(right, "T" if transposed else "N")  # type: ignore[call-overload]
            else:
                solution = _iterate(matrix, right, _MOST_RESTARTS)
        if solution is None:
            raise ModelError(
                f"A strongly connected part of over {len(right):,} states did not converge, so no "
                "figure is given. Look for loops that are almost never left, or merge some states."
            )
        return np.maximum(solution, 0) if right.min() >= 0 else solution


def _factorise(matrix: csr_array) -> "SuperLU[np.float64] | None":
    """None if the states have no order that keeps the steps short, since LU would then fill in."""
    rank, entries = np.argsort(reverse_cuthill_mckee(matrix)), matrix.tocoo()
    band = float(np.abs(rank[entries.row] - rank[entries.col]).mean())
    if band > _WIDEST_BAND:
        return None
    try:
        # The diagonal dominates, so no pivoting is needed; relaxed supernodes would only add zeros.
        options = {"SymmetricMode": True}
        return splu(csc_array(matrix), "MMD_AT_PLUS_A", 0.0, relax=1, panel_size=4, options=options)
    except RuntimeError:  # singular to working precision
        return None


def _iterate(matrix: csr_array, right: Floats, restarts: int) -> Floats | None:
    """None if it does not converge, or at its present pace will not."""
    scale = float(np.abs(right).max()) or 1.0
    right, solution, before = right / scale, np.zeros(len(right)), np.inf
    for left in range(restarts, -1, -1):
        goal = _BACKWARD_ERROR * float(np.linalg.norm(solution) + np.linalg.norm(right))
        residual = float(np.linalg.norm(right - matrix @ solution))
        if residual <= 2 * goal:
            return solution * scale
        if residual * min(residual / before, 1) ** (2 * left) > goal:
            break
        solution = gmres(matrix, right, solution, rtol=0, atol=goal, restart=_RESTART, maxiter=1)[0]
        before = residual
    return None
