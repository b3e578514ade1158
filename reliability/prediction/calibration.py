"""The scale of the assumed hazards, and its interval, from observed runs and failures.

Before any observation the scale's median is 1 and its 90% interval that of real projects. The prior
is Student's t in the logarithm, whose heavy tails let enough observations overrule it. The
likelihood is binomial, so a count of zero failures is evidence like any other.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reliability.arrays import Floats

_FREEDOM = 3
_T_95 = 2.353363  # the 95th percentile of Student's t with three degrees of freedom
_WIDEST = 25.0  # in the logarithm of the scale


@dataclass(frozen=True)
class Scale:
    value: float
    low: float
    high: float


def calibrate(
    failure_at: Callable[[float], float], runs: float, failures: float, low: float, high: float
) -> Scale:
    """The posterior median and 90% interval. `failure_at` gives a run's failure at a scale."""
    grid = np.linspace(-_WIDEST, _WIDEST, 100_001)
    hazard = _interpolated_hazard(failure_at, grid)
    width = np.where(grid < 0, -math.log(low), math.log(high)) / _T_95
    log_prior = -(_FREEDOM + 1) / 2 * np.log1p((grid / width) ** 2 / _FREEDOM) - np.log(width)
    log_posterior = log_prior + failures * np.log(-np.expm1(-hazard)) - (runs - failures) * hazard
    cumulative = np.cumsum(np.exp(log_posterior - log_posterior.max()))
    quantiles = np.exp(np.interp([0.5, 0.05, 0.95], cumulative / cumulative[-1], grid))
    return Scale(*quantiles.tolist())


def _interpolated_hazard(failure_at: Callable[[float], float], grid: Floats) -> Floats:
    """A run's hazard is nearly proportional to the scale, so few solves are enough."""
    knots = np.linspace(-_WIDEST, _WIDEST, 101)
    failure = np.clip([failure_at(math.exp(knot)) for knot in knots], 1e-300, 1 - 1e-15)
    return np.asarray(np.exp(np.interp(grid, knots, np.log(-np.log1p(-failure)))))
