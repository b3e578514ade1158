"""What a history of failures shows. The fields are those of the JSON."""

from typing import Literal

from msgspec import Struct

CONFIDENCE = 0.95
NAMES = {
    "constant_rate": "Constant rate",
    "goel_okumoto": "Goel-Okumoto",
    "jelinski_moranda": "Jelinski-Moranda",
    "schick_wolverton": "Schick-Wolverton",
    "generalised_poisson": "Generalised Poisson",
}


class Trend(Struct, frozen=True):
    """Laplace's test. Its statistic is negative if failures thin out. `p_value` is two-sided."""

    verdict: Literal["growth", "none", "decay"]
    laplace: float
    p_value: float


class Fit(Struct, frozen=True, omit_defaults=True):
    """One model at its maximum likelihood. `intensity` and its `interval` are the present ones.

    An upper end of None means that the data set no limit.
    """

    id: str
    name: str
    parameters: dict[str, float]
    log_likelihood: float
    aic: float
    intensity: float
    interval: tuple[float, float]
    faults_left: float | None = None
    faults_left_interval: tuple[float, float | None] | None = None


class Present(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """The state at the end of a history. `basis` is a fit's id, `recent` or `everett`."""

    failures: int
    observed: float
    unit: str | None = None
    trend: Trend | None = None
    basis: str
    intensity: float
    interval: tuple[float, float]
    faults_left: float | None = None
    faults_left_interval: tuple[float, float | None] | None = None
    components: "dict[str, Present] | None" = None


class Mills(Struct, frozen=True):
    """The real `faults` before the test, and those left, with the interval of the latter."""

    seeded: int
    seeded_found: int
    found: int
    faults: float
    faults_left: float
    interval: tuple[int, int]


class LoggedTrend(Struct, frozen=True):
    """`incidents` is below `failures` if they came in bursts, each of which counts once."""

    failures: int
    incidents: int
    growth: Present
