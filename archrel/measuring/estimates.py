"""Reliabilities, with their intervals, from the outcomes of a function's inputs."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from archrel.measuring.child import Outcome
from reports.measurement.result import Deadline, DeadlinePoint, Interval

_TAIL = 0.025
_DEADLINE_FACTORS = (0.1, 0.25, 0.5, 1, 2, 4, 10)


@dataclass(frozen=True)
class Estimate:
    value: float
    interval: Interval


def estimate(successes: float, trials: int, exact: bool) -> Estimate:
    """Clopper and Pearson's 95% interval. Partial successes vary less, so it holds for them too."""
    value = successes / trials
    if exact:
        return Estimate(value, (value, value))
    from scipy.special import betaincinv

    failures = trials - successes
    low = float(betaincinv(successes, failures + 1, _TAIL)) if successes > 0 else 0.0
    high = float(betaincinv(successes + 1, failures, 1 - _TAIL)) if failures > 0 else 1.0
    return Estimate(value, (min(low, value), max(high, value)))


def interval_around(value: float, trials: int, exact: bool) -> Interval:
    return (value, value) if exact else estimate(value * trials, trials, exact).interval


def logical(outcomes: Sequence[Outcome], exact: bool) -> Estimate | None:
    """Gayen and Misra's 1 - mean(discrepancy / tolerance), over the inputs that gave a result."""
    errors = [outcome.error for outcome in outcomes if outcome.error is not None]
    return estimate(len(errors) - math.fsum(errors), len(errors), exact) if errors else None


def against_deadline(
    outcomes: Sequence[Outcome], seconds: float, timeout: float, untimed: float
) -> Deadline:
    """Verma's reliability in time: the untimed one, times the chance of finishing by then."""
    times = sorted(outcome.seconds for outcome in outcomes if not outcome.failure)

    def at(limit: float) -> DeadlinePoint:
        on_time = bisect_right(times, limit) / len(times) if times else 0.0
        return DeadlinePoint(limit, on_time, untimed * on_time)

    limits = (float(f"{seconds * factor:.12g}") for factor in _DEADLINE_FACTORS)
    point = at(seconds)
    curve = tuple(at(limit) for limit in limits if limit <= timeout)
    return Deadline(seconds, point.on_time, point.reliability, curve)
