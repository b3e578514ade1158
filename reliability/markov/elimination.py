"""State elimination without subtraction, on many states of a sparse chain at once.

A round removes states that share no transition, and leads their predecessors straight to their
successors. That is Grassmann, Taksar and Heyman's step as one sparse product. Pipelines, trees
and narrow bands vanish in a number of rounds that grows with the logarithm of their size.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array

from reliability.arrays import Floats, Indices, Mask
from reliability.markov.system import System

_MOST_NEW_STEPS = 400
_LEAST_PROGRESS = 0.04


@dataclass(frozen=True, eq=False)
class Round:
    """`into` leads from kept states to gone ones. `onward` leads back, given that they are left."""

    steps: csr_array
    gone: Indices
    kept: Indices
    pivot: Floats
    into: csr_array
    onward: csr_array


def eliminate(
    steps: csr_array, leak: Floats, most_steps: float
) -> tuple[Round, csr_array, Floats] | None:
    """One round and the smaller system that it leaves, or None if it would not pay."""
    chosen = _cheap_independent_states(steps)
    if chosen.mean() < _LEAST_PROGRESS:
        return None
    gone, kept = np.flatnonzero(chosen), np.flatnonzero(~chosen)
    leaving, staying = steps[gone][:, kept], steps[kept]
    pivot = leak[gone] + leaving.sum(axis=1)
    into, onward = staying[:, gone], csr_array(diags_array(1 / pivot) @ leaving)
    rest = csr_array(staying[:, kept] + into @ onward)
    rest.data[rest.indices == _rows(rest)] = 0
    rest.eliminate_zeros()
    if rest.nnz > most_steps:
        return None
    done = Round(steps, gone, kept, pivot, into, onward)
    return done, rest, leak[kept] + into @ (leak[gone] / pivot)


def _rows(matrix: csr_array) -> Indices:
    return np.arange(matrix.shape[0], dtype=np.intp).repeat(np.diff(matrix.indptr))


def _cheap_independent_states(steps: csr_array) -> Mask:
    size = steps.shape[0]
    rows, columns = _rows(steps), steps.indices
    cost = np.diff(steps.indptr) * np.bincount(columns, minlength=size)
    priority = cost + np.random.default_rng(size).random(size)
    free: Mask = cost <= min(np.median(cost) * 1.5, _MOST_NEW_STEPS)
    chosen = np.zeros(size, dtype=bool)
    for _ in range(2):
        contested = free[rows] & free[columns]
        rows, columns = rows[contested], columns[contested]
        winners = free.copy()
        winners[np.where(priority[rows] > priority[columns], rows, columns)] = False
        chosen |= winners
        free &= ~winners
        free[columns[winners[rows]]] = free[rows[winners[columns]]] = False
    return chosen


class EliminatedSystem:
    def __init__(self, rounds: list[Round], core: System, core_steps: csr_array) -> None:
        self._rounds, self._core, self._core_steps = rounds, core, core_steps

    def backward(self, reward: Floats) -> Floats:
        own = []
        for done in self._rounds:
            own.append(reward[done.gone] / done.pivot)
            reward = reward[done.kept] + done.into @ own[-1]
        value = self._core.backward(reward)
        for done in reversed(self._rounds):
            value = _merge(done, own.pop() + done.onward @ value, value)
        return value

    def forward(self, start: Floats) -> Floats:
        own = []
        for done in self._rounds:
            own.append(start[done.gone])
            start = start[done.kept] + done.onward.T @ own[-1]
        visits = self._core.forward(start)
        for done in reversed(self._rounds):
            visits = _merge(done, (own.pop() + done.into.T @ visits) / done.pivot, visits)
        return visits

    def returns(self, source: Indices, target: Indices) -> Floats | None:
        """Takahashi's selected inversion: N's transpose, on the steps and the diagonal alone."""
        size = self._core_steps.shape[0]
        rows = np.append(_rows(self._core_steps), np.arange(size))
        columns = np.append(self._core_steps.indices, np.arange(size)).astype(np.intp)
        values = self._core.returns(rows, columns)
        if values is None:
            return None
        selected = csr_array((values, (rows, columns)), shape=(size, size))
        for done in reversed(self._rounds):
            selected = _widen(done, selected)
        return np.asarray(selected[source, target]) if len(source) else np.zeros(0)


def _merge(done: Round, gone: Floats, kept: Floats) -> Floats:
    merged = np.empty(len(gone) + len(kept))
    merged[done.gone], merged[done.kept] = gone, kept
    return merged


def _widen(done: Round, selected: csr_array) -> csr_array:
    """The selected entries before a round, from those after it."""
    entering = csr_array(done.into @ diags_array(1 / done.pivot))
    from_gone = csr_array(entering.T @ selected).multiply(done.onward.sign()).tocoo()
    to_gone = csr_array(selected @ done.onward.T).multiply(done.into.sign()).tocoo()
    diagonal = 1 / done.pivot + from_gone.multiply(done.onward).sum(axis=1)
    among = selected.tocoo()
    rows = [done.gone[from_gone.row], done.kept[to_gone.row], done.gone, done.kept[among.row]]
    columns = [done.kept[from_gone.col], done.gone[to_gone.col], done.gone, done.kept[among.col]]
    values = np.concatenate([from_gone.data, to_gone.data, diagonal, among.data])
    whole = csr_array((values, (np.concatenate(rows), np.concatenate(columns))), done.steps.shape)
    return csr_array(whole.multiply(done.steps.sign() + eye_array(whole.shape[0])))
