"""The one table of what the prediction assumes. docs/prediction.md explains each entry."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

Chance = Annotated[float, Meta(ge=0, le=1)]
Factor = Annotated[float, Meta(ge=0, le=1e6)]
Grade = Literal["certain", "likely", "possible"]
ValueOrigin = Literal["unknown", "literal", "computed", "argument", "outside"]

_HIGHEST_PRIOR = 0.5
"""Released code that always crashed is more often our mistake than its authors'."""


class Priors(Struct, frozen=True):
    """The chance that an unguarded operation leaves its domain, in a run that executes it."""

    division: Chance = 1e-4
    index: Chance = 1e-4
    key: Chance = 2e-5
    conversion: Chance = 2e-5
    unpacking: Chance = 5e-5
    next: Chance = 5e-5
    none: Chance = 5e-5
    io: Chance = 1e-4
    attribute: Chance = 2e-4
    type: Chance = 2e-4
    call: Chance = 2e-4
    name: Chance = 2e-4
    domain: Chance = 1e-4
    mutation: Chance = 1e-4
    raised: Chance = 2e-5


class Grades(Struct, frozen=True):
    """What a risk's grade multiplies its kind's prior by. That prior is a `possible` risk's."""

    likely: Factor = 10.0
    certain: Factor = 100.0


class Origins(Struct, frozen=True):
    """What the origin of the operation's value multiplies the prior by, where it is known."""

    literal: Factor = 1.0
    computed: Factor = 1.0
    argument: Factor = 1.0
    outside: Factor = 3.0


class Assumptions(Struct, frozen=True):
    priors: Priors = Priors()
    grades: Grades = Grades()
    origins: Origins = Origins()
    exposure: Annotated[float, Meta(ge=0, le=1e6)] = 0.002
    """Failures of a run that uses a function, per fix that it is expected to need in a year."""
    import_exposure: Chance = 0.01
    """What is left of a function's hazard when it only runs on import."""
    library_startup: Annotated[float, Meta(gt=0, le=1)] = 0.001
    """The share of a library's uses, or a service's requests, that are their process's first."""
    coverage_effect: Chance = 0.7
    """The share of logical hazard that goes when tests cover every basis path."""
    raising_share: Chance = 0.5
    """The share of logical failures that raise. The rest are wrong values, which none catches."""
    recovery: Chance = 0.9
    """That a matching handler puts the run right."""
    repeat: Chance = 0.5
    """That the next attempt fails in the same way."""
    faint_usage: Annotated[float, Meta(gt=0, le=1)] = 1e-5
    """The usage of code that no run is seen to reach."""
    scale_low: Annotated[float, Meta(gt=0, lt=1)] = 0.3
    scale_high: Annotated[float, Meta(gt=1, le=1e6)] = 9.0
    """Real projects' fault rates lay between these multiples of the fitted one."""
    library_calls: Annotated[int, Meta(ge=1, le=100)] = 2
    """The calls of its API in one use of a library, such as making an object and using it."""

    def prior(self, kind: str, grade: Grade, origin: ValueOrigin) -> float:
        plain: float = getattr(self.priors, kind)
        factor: float = getattr(self.grades, grade, 1.0) * getattr(self.origins, origin, 1.0)
        return min(plain * factor, max(plain, _HIGHEST_PRIOR))
