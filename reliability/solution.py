"""What solving a model gives, whatever its kind."""

import math
from typing import Literal

from msgspec import Struct

from reliability.errors import ModelError
from reliability.growth.result import Fit, Mills, Present

CHECK_TOLERANCE = 1e-9

Unit = Literal[
    "reliability", "visits to failure", "time to failure", "failure rate", "failures", "faults left"
]


class Method(Struct, frozen=True, omit_defaults=True):
    """One published way to the figure. `sensitivities` are its derivatives, by component."""

    id: str
    name: str
    value: float
    unit: Unit
    sensitivities: dict[str, float] | None = None


class ComponentResult(Struct, frozen=True, gc=False, omit_defaults=True):
    """`gain` is the sensitivity times the component's unreliability: what there is to win."""

    name: str
    reliability: float | None = None
    visits: float | None = None
    visit_variance: float | None = None
    sensitivity: float | None = None
    gain: float | None = None
    time_share: float | None = None


class UserResult(Struct, frozen=True):
    name: str
    p: float
    reliability: float
    failures: dict[str, float]


class Solution(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """A system that runs for ever has methods, but no `reliability` of a run.

    `never_ends` is the chance that a run would not end even if nothing failed.
    """

    kind: str
    reliability: float | None = None
    failure_probability: float | None = None
    never_ends: float | None = None
    mean_time: float | None = None
    methods: tuple[Method, ...] = ()
    failures: dict[str, float] | None = None
    components: tuple[ComponentResult, ...] = ()
    activities: tuple[ComponentResult, ...] = ()
    users: tuple[UserResult, ...] = ()
    growth: Present | None = None
    fits: tuple[Fit, ...] = ()
    seeding: Mills | None = None
    notes: tuple[str, ...] = ()

    @property
    def headline(self) -> Method:
        """The method that stands for the model in a sweep or an interval."""
        return self.methods[0]


def checked_reliability(success: float, failure: float) -> float:
    """The reliability from two separate solves, which must sum to 1. Never rounded up to 1."""
    if not abs(success + failure - 1) <= CHECK_TOLERANCE:
        raise ModelError(
            f"The solution failed its check: success and failure sum to {success + failure:.12g}, "
            "not 1, so no figure is given. The model is too ill-conditioned for double precision: "
            "look for loops that are almost never left."
        )
    if failure > 0.5:
        return max(success, 0.0)
    return min(1 - failure, math.nextafter(1, 0)) if failure > 0 else 1.0


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
