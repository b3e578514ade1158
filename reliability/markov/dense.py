"""The fundamental matrix of a small chain, by elimination that never subtracts."""

import numpy as np

from reliability.arrays import Floats, Indices


def fundamental_matrix(steps: Floats, leak: Floats) -> Floats:
    """`(I - steps)^-1`, where `leak` is each row's chance to leave: 1 minus its sum.

    After Grassmann, Taksar and Heyman (1985): a pivot is the sum of what leaves a state, not 1
    minus what stays, so every entry keeps its relative accuracy. Eliminating half of the states
    at a time turns the work into matrix products.

    >>> fundamental_matrix(np.array([[0.0, 1.0], [0.5, 0.0]]), np.array([0.0, 0.5])).tolist()
    [[2.0, 2.0], [1.0, 2.0]]
    """
    size = len(leak)
    if size <= 1:
        return (1 / leak).reshape(size, size)
    half = size // 2
    out, back = steps[:half, half:], steps[half:, :half]
    first = fundamental_matrix(steps[:half, :half], leak[:half] + out.sum(axis=1))
    through = back @ first
    inverse = np.empty((size, size))
    inverse[half:, half:] = second = fundamental_matrix(
        steps[half:, half:] + through @ out, leak[half:] + through @ leak[:half]
    )
    inverse[:half, half:] = across = (first @ out) @ second
    inverse[half:, :half] = second @ through
    inverse[:half, :half] = first + across @ through
    return inverse


class DenseSystem:
    def __init__(self, steps: Floats, leak: Floats) -> None:
        self.inverse = fundamental_matrix(steps, leak)

    def backward(self, reward: Floats) -> Floats:
        return self.inverse @ reward

    def forward(self, start: Floats) -> Floats:
        return start @ self.inverse

    def returns(self, source: Indices, target: Indices) -> Floats | None:
        return self.inverse[target, source]
