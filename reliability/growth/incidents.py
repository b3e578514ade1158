"""The trend of failures that a running system has logged, where one outage logs many."""

from collections.abc import Iterable

import numpy as np

from reliability.arrays import Floats, Mask
from reliability.growth.clock import SECONDS
from reliability.growth.model import Counts, Growth, History, Times
from reliability.growth.result import LoggedTrend
from reliability.growth.trend import FEWEST_FAILURES

_UNITS = ("day", "hour", "minute")
_BURST_GAP, _BURST_SHARE = 1 / 20, 1 / 3
_MOST_TIMES, _PERIODS = 20_000, 2000


def logged_trend(
    moments: Iterable[float], start: float | None = None, end: float | None = None
) -> LoggedTrend | None:
    """`moments` are seconds on any one clock, in any order. None if they are too few for a test.

    `start` and `end` are the log's first and last time, if known. Otherwise the first failure
    starts the clock and the last one stops it.
    """
    from reliability.growth.solve import solve_growth  # scipy is slow to import

    logged = np.sort(np.fromiter(moments, float))
    if len(logged) < FEWEST_FAILURES:
        return None
    incidents = logged[np.append(True, ~_follows_in_burst(np.diff(logged)))]
    first = float(logged[0] if start is None else min(start, logged[0]))
    observed = float(logged[-1] if end is None else max(end, logged[-1])) - first
    if observed == 0:
        return None
    times = (incidents[1:] if incidents[0] == first else incidents) - first
    unit = next((name for name in _UNITS if observed >= 2 * SECONDS[name]), "second")
    history = _history(times / SECONDS[unit], observed / SECONDS[unit])
    present = solve_growth(Growth(history, unit=unit)).growth
    return LoggedTrend(len(logged), len(incidents), present) if present and present.trend else None


def _history(times: Floats, until: float) -> History:
    """Counts in short periods say as much as very many times, and are far quicker to fit."""
    if len(times) <= _MOST_TIMES:
        return Times(times, until)
    counts, _ = np.histogram(times, _PERIODS, (0.0, until))
    return Counts(counts.astype(float), np.full(_PERIODS, until / _PERIODS))


def _follows_in_burst(gaps: Floats) -> Mask:
    """Independent failures leave 1 gap in 20 this short. Bursts would fake a trend."""
    short: Mask = gaps < _BURST_GAP * gaps.mean()
    return short if short.mean() > _BURST_SHARE else np.zeros_like(short)
