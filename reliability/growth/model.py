"""A history of failures: when each came, or how many came in each period."""

from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from reliability.arrays import Floats


@dataclass(frozen=True, eq=False)
class Times:
    """Ascending times of failure, observed from 0 to `until`."""

    times: Floats
    until: float

    @property
    def failures(self) -> int:
        return len(self.times)

    @property
    def gaps(self) -> Floats:
        """One before each failure, then the quiet time after the last."""
        return np.diff(self.times, prepend=0.0, append=self.until)


@dataclass(frozen=True, eq=False)
class Counts:
    """Failures in periods that follow one another from time 0."""

    counts: Floats
    lengths: Floats

    @property
    def failures(self) -> int:
        return int(self.counts.sum())

    @property
    def ends(self) -> Floats:
        return np.cumsum(self.lengths)

    @property
    def until(self) -> float:
        return float(self.ends[-1])


History: TypeAlias = Times | Counts


@dataclass(frozen=True)
class Seeding:
    """Of `seeded` planted faults a test found `seeded_found`, beside `found` real ones."""

    seeded: int
    seeded_found: int
    found: int


@dataclass(frozen=True, eq=False)
class Growth:
    """Each component's history spans the same time as the whole. `unit` names that of time."""

    history: History | None
    components: dict[str, History] = field(default_factory=dict)
    seeding: Seeding | None = None
    unit: str | None = None
