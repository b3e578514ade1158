"""A chain, as arrays over its states and over its transitions."""

from dataclasses import dataclass
from typing import Literal

from reliability.arrays import Floats, Indices, Mask

END = "END"


@dataclass(frozen=True)
class Group:
    """One state for several members: all must work if parallel, one if backup (Wang)."""

    state: int
    style: Literal["parallel", "backup"]
    members: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Transitions:
    """The target END is the number of states. A call does not charge its source's reliability."""

    source: Indices
    target: Indices
    link: Floats
    call: Mask
    p: Floats
    count: Floats


@dataclass(frozen=True, eq=False)
class Chain:
    """The states are the components, then the groups. NaN marks a figure that was not given.

    Every state has transitions that sum to 1. Each group comes after the groups that it holds.
    `paths` are observed runs, and `horizon` is the time at which Yacoub's algorithm cuts a path.
    """

    names: tuple[str, ...]
    start: Floats
    transitions: Transitions
    reliability: Floats
    time: Floats
    failure_rate: Floats
    growth_a: Floats
    growth_b: Floats
    groups: tuple[Group, ...] = ()
    paths: tuple[tuple[int, ...], ...] = ()
    horizon: float | None = None

    @property
    def size(self) -> int:
        return len(self.names)

    @property
    def component_names(self) -> tuple[str, ...]:
        return self.names[: self.size - len(self.groups)]
