"""Names for the array types that the solvers pass around."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


def totals(index: Indices, weights: Floats, size: int) -> Floats:
    """The sum of the weights at each index from 0 to `size - 1`."""
    return np.bincount(index, weights, size).astype(np.float64, copy=False)
