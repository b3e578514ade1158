"""Pham's services (2014), flattened to steps that each refer only to earlier ones."""

from dataclasses import dataclass
from typing import Literal

CORRECT = "correct"

Structure = Literal["activity", "sequence", "branch", "loop", "parallel", "retry", "try"]


@dataclass(frozen=True)
class FailureTypes:
    """Numbers the outcomes: first each set of propagating errors as a bit mask, with 0 for a
    correct output, and then each stopping failure. An input is one of the sets."""

    stopping: tuple[str, ...]
    propagating: tuple[str, ...]

    @property
    def inputs(self) -> int:
        return 1 << len(self.propagating)

    @property
    def outcomes(self) -> int:
        return self.inputs + len(self.stopping)

    def label(self, outcome: int) -> str:
        if outcome >= self.inputs:
            return self.stopping[outcome - self.inputs]
        present = [name for bit, name in enumerate(self.propagating) if outcome >> bit & 1]
        return "+".join(present) or CORRECT


@dataclass(frozen=True)
class Activity:
    """`rows` has, by input, the chance of each failure. What is left is a correct output.

    An input with no row meets the failures of row 0, and keeps its errors.
    """

    name: str
    component: str
    rows: dict[int, dict[int, float]]


@dataclass(frozen=True)
class Step:
    """`parts` are earlier steps, or for "activity" the activity's number.

    `numbers` are a branch's probabilities, or a loop's or retry's count. `handled` has the
    stopping outcomes that a retry handles, or that each part of a "try" after the first does.
    """

    structure: Structure
    parts: tuple[int, ...]
    numbers: tuple[float, ...] = ()
    handled: tuple[tuple[int, ...], ...] = ()


@dataclass(frozen=True)
class User:
    """`services` has the step of each service that this kind of user reaches."""

    name: str
    p: float
    step: int
    services: dict[str, int]


@dataclass(frozen=True)
class Services:
    types: FailureTypes
    activities: tuple[Activity, ...]
    steps: tuple[Step, ...]
    users: tuple[User, ...]
