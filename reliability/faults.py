"""Expected faults of a function, from a model fitted on real bug fixes."""

from collections.abc import Mapping
from math import exp, log1p

_FROM_SOURCE = (-8.12, {"names": 0.78, "nodes": 0.48})
_WITH_HISTORY = (-7.83, {"names": 0.67, "nodes": 0.42, "commits": 0.09, "fixes": 0.67})


def expected_faults(
    metrics: Mapping[str, float], history: Mapping[str, float] | None = None
) -> float:
    """Fixes per year, from the function's metrics and, if given, its past changes, by name."""
    intercept, powers = _FROM_SOURCE if history is None else _WITH_HISTORY
    features = {**metrics, **(history or {})}
    return exp(intercept + sum(power * log1p(features[name]) for name, power in powers.items()))
