"""The fundamental matrix of a small chain, by elimination that never subtracts."""

import numpy as np

from reliability.arrays import Floats, Indices


def fundamental_matrix(steps: Floats, leak: Floats) -> Floats:
    """`(I - steps)^-1`, where `leak` is each row's chance to leave: 1 minus its sum.

    After Grassmann, Taksar and Heyman (1985): a pivot is the sum of what leaves a state, not 1
    minus what stays, so every entry keeps its relative accuracy. Eliminating half of the states
    at a time turns the work into matrix products. A stack of chains is solved at once.

    >>> fundamental_matrix(np.array([[0.0, 1.0], [0.5, 0.0]]), np.array([0.0, 0.5])).tolist()
    [[2.0, 2.0], [1.0, 2.0]]
    """
    size = leak.shape[-1]
    if size <= 1:
        return (1 / leak).reshape(steps.shape)
    a, b = slice(size // 2), slice(size // 2, None)
    out, back = steps[..., a, b], steps[..., b, a]
    first = fundamental_matrix(steps[..., a, a], leak[..., a] + out.sum(axis=-1))
    through = back @ first
    inverse = np.empty(steps.shape)
    inverse[..., b, b] = second = fundamental_matrix(
        steps[..., b, b] + through @ out, leak[..., b] + (through @ leak[..., a, None])[..., 0]
    )
    inverse[..., a, b] = across = (first @ out) @ second
    inverse[..., b, a] = second @ through
    inverse[..., a, a] = first + across @ through
    return inverse


class DenseSystem:
    def __init__(self, inverse: Floats) -> None:
        self.inverse = inverse

    def backward(self, reward: Floats) -> Floats:
        return self.inverse @ reward

    def forward(self, start: Floats) -> Floats:
        return start @ self.inverse

    def returns(self, source: Indices, target: Indices) -> Floats | None:
        return self.inverse[target, source]
