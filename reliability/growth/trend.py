"""Laplace's test for a trend in the rate of failures."""

import math

from reliability.growth.model import Counts, History, Times
from reliability.growth.result import CONFIDENCE, Trend

FEWEST_FAILURES = 3


def find_trend(history: History) -> Trend | None:
    """At a constant rate, failures lie evenly over the time, so their mean is near its middle.

    The statistic is that mean's distance from the middle, in standard errors. None if there are
    too few failures, or only one period.
    """
    if history.failures < FEWEST_FAILURES:
        return None
    mean, error = mean_position(history)
    if error == 0:
        return None
    laplace = (mean - 0.5) / error
    p_value = math.erfc(abs(laplace) / math.sqrt(2))
    if p_value >= 1 - CONFIDENCE:
        return Trend("none", laplace, p_value)
    return Trend("growth" if laplace < 0 else "decay", laplace, p_value)


def mean_position(history: History) -> tuple[float, float]:
    """The mean time of failure as a share of the whole, and its error at a constant rate."""
    return _of_times(history) if isinstance(history, Times) else _of_counts(history)


def _of_times(history: Times) -> tuple[float, float]:
    # A failure that ends the observation was not free to fall anywhere.
    times = history.times[:-1] if history.times[-1] == history.until else history.times
    return float(times.mean()) / history.until, math.sqrt(1 / (12 * len(times)))


def _of_counts(history: Counts) -> tuple[float, float]:
    shares = history.lengths / history.until
    middles = history.ends / history.until - shares / 2
    variance = float(shares @ (middles - 0.5) ** 2)
    failures = history.failures
    return float(history.counts @ middles) / failures, math.sqrt(variance / failures)
