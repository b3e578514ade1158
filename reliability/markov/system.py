"""What every way to solve an absorbing chain offers."""

from typing import Protocol

from reliability.arrays import Floats, Indices

# Up to here numpy alone is quicker than importing scipy.sparse.
SMALL = 300


class System(Protocol):
    """Products with `N = (I - Q)^-1`, which a large system never forms."""

    def backward(self, reward: Floats) -> Floats:
        """`N reward`: the reward that a run collects, from each state."""

    def forward(self, start: Floats) -> Floats:
        """`start N`: the mean number of visits to each state."""

    def returns(self, source: Indices, target: Indices) -> Floats | None:
        """`N[target, source]`, for transitions or equal pairs. None if that costs too much."""
