"""Maximum likelihood and profile intervals, for every growth model at once.

Each model's failure rate is a scale times a curve that falls the faster, the larger its `decline`.
With n failures its log-likelihood is `n ln(scale) + shape - scale * exposure`, so the best scale is
`n / exposure`, and only the decline has to be searched for. A decline of 0 is no growth.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import lambertw

from reliability.growth.result import CONFIDENCE

DROP = NormalDist().inv_cdf((1 + CONFIDENCE) / 2) ** 2 / 2
"""By Wilks' theorem, an interval holds all whose log-likelihood is within this of the maximum."""

_STEPS = 60


class Terms(NamedTuple):
    shape: float
    exposure: float


class Estimate(NamedTuple):
    decline: float
    scale: float
    log_likelihood: float


@dataclass(frozen=True)
class Likelihood:
    """`terms` takes a decline from 0 to `steepest`."""

    failures: int
    terms: Callable[[float], Terms]
    steepest: float

    def at(self, decline: float) -> Estimate:
        shape, exposure = self.terms(decline)
        scale = self.failures / exposure if exposure > 0 else math.inf
        return Estimate(decline, scale, self.failures * (math.log(scale) - 1) + shape)

    def maximum(self) -> Estimate:
        """An end of the range wins if the inside is no better, rounding aside."""
        inside = self.at(peak(lambda decline: self.at(decline).log_likelihood, 0, self.steepest))
        noise = 1e-12 * (abs(inside.log_likelihood) + self.failures)
        ends = (self.at(0.0), self.at(self.steepest))
        return next((e for e in ends if e.log_likelihood >= inside.log_likelihood - noise), inside)

    def outline(self, floor: float) -> Iterator[tuple[float, float]]:
        """Declines and scales around the region in which the log-likelihood is above `floor`."""
        best = self.maximum().decline
        for decline in span(lambda d: self.at(d).log_likelihood - floor, 0, best, self.steepest):
            estimate = self.at(decline)
            # A scale r times the best one costs n (r - 1 - ln r).
            spare = max((estimate.log_likelihood - floor) / self.failures, 1e-15)
            for branch in (0, -1):
                yield decline, -estimate.scale * float(lambertw(-math.exp(-1 - spare), branch).real)


def peak(height: Callable[[float], float], low: float, high: float) -> float:
    found = minimize_scalar(
        lambda x: -height(x), bounds=(low, high), method="bounded", options={"xatol": 1e-12}
    )
    return float(found.x)


def span(
    height: Callable[[float], float], low: float, top: float, high: float, steps: int = _STEPS
) -> list[float]:
    """Points across the stretch around `top` where `height` is positive, denser at its ends."""
    if height(top) <= 0:
        return [top]
    first, last = (end if height(end) >= 0 else brentq(height, top, end) for end in (low, high))
    shares = (1 - np.cos(np.linspace(0, math.pi, steps))) / 2
    return [min(first + (last - first) * share, last) for share in shares.tolist()]
