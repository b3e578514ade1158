"""What a batch of simulated runs comes to, and drawing from many distributions at once."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from reliability.arrays import Floats, Indices


@dataclass
class Tally:
    """`lives` and `squares` sum the visits to failure, for a system that runs for ever."""

    successes: int = 0
    unfinished: int = 0
    failures: Counter[str] = field(default_factory=Counter)
    lives: float = 0.0
    squares: float = 0.0


class Dice:
    """One die for each row. `rows` is sorted, and gives the row of each face."""

    def __init__(self, rows: Indices, chances: Floats) -> None:
        self._faces = np.flatnonzero(chances > 0)
        rows, summed = rows[self._faces], np.cumsum(chances[self._faces])
        first = np.searchsorted(rows, rows)
        self._edges = rows + np.minimum(summed - np.append(0.0, summed)[first], 1.0)
        self._last = np.searchsorted(rows, np.arange(rows[-1] + 1), side="right") - 1

    def roll(self, rows: Indices, generator: np.random.Generator) -> Indices:
        found = np.searchsorted(self._edges, rows + generator.random(len(rows)), side="right")
        return self._faces[np.minimum(found, self._last[rows])]
