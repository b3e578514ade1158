"""Failure models, the four ways to combine them, and the derivatives of each.

A failure model is a matrix with a row for each input and a column for each outcome. Every
structure of Pham et al. (2014, section 5.1) reduces to one such matrix.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from reliability.arrays import Floats
from reliability.solution import checked_reliability

_Pullback = Callable[[Floats], Sequence[Floats]]


@dataclass(frozen=True, eq=False)
class _Node:
    matrix: Floats
    operands: Sequence[int]
    pullback: _Pullback


class Tape:
    """Records each combination, so that one pass backwards gives all derivatives."""

    def __init__(self, inputs: int, outcomes: int) -> None:
        self._inputs = inputs
        self._nodes: list[_Node] = []
        self.nothing = self.given(np.eye(inputs, outcomes))

    def __getitem__(self, node: int) -> Floats:
        return self._nodes[node].matrix

    def given(self, matrix: Floats) -> int:
        return self._record(matrix, (), lambda _: ())

    def then(self, first: int, second: int) -> int:
        """The first's output is the second's input; a stopping failure ends both."""
        a, b, n = self[first], self[second], self._inputs
        matrix = a[:, :n] @ b
        matrix[:, n:] += a[:, n:]
        return self._record(
            matrix, (first, second), lambda g: (np.hstack([g @ b.T, g[:, n:]]), a[:, :n].T @ g)
        )

    def either(self, arms: Sequence[int], chances: Sequence[float]) -> int:
        matrix = np.zeros_like(self[self.nothing])
        for arm, p in zip(arms, chances, strict=True):
            matrix += p * self[arm]
        return self._record(matrix, arms, lambda g: [p * g for p in chances])

    def catch(self, first: int, handler: int, handled: Sequence[int]) -> int:
        """After a handled failure, the handler runs on the same input."""
        a, b = self[first], self[handler]
        caught = np.zeros(a.shape[1], dtype=bool)
        caught[list(handled)] = True
        chance = a[:, caught].sum(axis=1, keepdims=True)
        return self._record(
            a * ~caught + chance * b,
            (first, handler),
            lambda g: (np.where(caught, (g * b).sum(axis=1, keepdims=True), g), chance * g),
        )

    def beside(self, first: int, second: int) -> int:
        """Both get the input. Their errors unite, and the first's stopping failure wins."""
        a, b, n = self[first], self[second], self._inputs
        goes_on = a[:, :n].sum(axis=1, keepdims=True)

        def pullback(g: Floats) -> tuple[Floats, Floats]:
            zeta, moebius = _transforms(n)
            spread = g[:, :n] @ moebius.T
            stops = (g[:, n:] * b[:, n:]).sum(axis=1, keepdims=True)
            return (
                np.hstack([(spread * (b[:, :n] @ zeta)) @ zeta.T + stops, g[:, n:]]),
                np.hstack([(spread * (a[:, :n] @ zeta)) @ zeta.T, goes_on * g[:, n:]]),
            )

        matrix = np.hstack([_union(a[:, :n], b[:, :n]), a[:, n:] + goes_on * b[:, n:]])
        return self._record(matrix, (first, second), pullback)

    def repeat(self, combine: Callable[[int, int], int], node: int, count: int) -> int:
        """`count` copies, joined by an associative combination, by repeated squaring."""
        if count <= 1:
            return node if count else self.nothing
        half = self.repeat(combine, node, count // 2)
        twice = combine(half, half)
        return combine(twice, node) if count % 2 else twice

    def derivatives(self, node: int, seed: Floats) -> dict[int, Floats]:
        """The derivative of `sum(seed * self[node])` by each given matrix that it depends on."""
        found = {node: seed}
        for index in range(node, -1, -1):
            current = self._nodes[index]
            if index in found and current.operands:
                parts = current.pullback(found.pop(index))
                for operand, part in zip(current.operands, parts, strict=True):
                    found[operand] = found.get(operand, 0) + part
        return found

    def _record(self, matrix: Floats, operands: Sequence[int], pullback: _Pullback) -> int:
        """Rounding goes into each row's largest entry, or a loop of 2^25 would multiply it."""
        sums = matrix.sum(axis=1)
        checked_reliability(float(sums[np.argmax(np.abs(sums - 1))]), 0.0)
        rows, largest = np.arange(len(matrix)), matrix.argmax(axis=1)
        matrix[rows, largest] = 0
        matrix[rows, largest] = 1 - matrix.sum(axis=1)
        self._nodes.append(_Node(matrix, operands, pullback))
        return len(self._nodes) - 1


@cache
def _transforms(size: int) -> tuple[Floats, Floats]:
    """The zeta transform sums over subsets, and the Moebius transform undoes it."""
    subsets, supersets = np.ogrid[:size, :size]
    zeta = ((subsets & supersets) == subsets).astype(np.float64)
    return zeta, np.where(np.bitwise_count(subsets ^ supersets) % 2, -zeta, zeta)


def _union(a: Floats, b: Floats) -> Floats:
    """Row by row, the distribution of the union of two independent sets of errors.

    Only the term in which both are erroneous goes through the transforms, which subtract. It is
    the smallest, and the same transform on whole numbers says exactly where it is 0.
    """
    zeta, moebius = _transforms(a.shape[1])
    wrong_a, wrong_b = a[:, 1:], b[:, 1:]
    both = ((wrong_a @ zeta[1:]) * (wrong_b @ zeta[1:])) @ moebius
    possible = ((np.sign(wrong_a) @ zeta[1:]) * (np.sign(wrong_b) @ zeta[1:])) @ moebius
    union: Floats = a[:, :1] * b + np.where(possible > 0.5, np.maximum(both, 0), 0)
    union[:, 1:] += wrong_a * b[:, :1]
    return union
