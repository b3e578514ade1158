"""Expected faults of a function, from a model fitted on real bug fixes and shrunk towards size.

    fixes per year = exp(intercept) x product over features of (1 + feature) ^ power

`python -m benchmarks.faults` reproduces the coefficients; docs/faults.md has the validation.

>>> round(expected_faults({"attributes": 5, "nodes": 60}), 3)
0.018
"""

from collections.abc import Mapping
from math import exp, log1p
from typing import NamedTuple


class FaultModel(NamedTuple):
    intercept: float
    powers: Mapping[str, float]

    def rate(self, features: Mapping[str, float]) -> float:
        terms = (power * log1p(features[name]) for name, power in self.powers.items())
        return exp(self.intercept + sum(terms))


FROM_SOURCE = FaultModel(-7.93, {"attributes": 0.23, "nodes": 0.85})
WITH_HISTORY = FaultModel(
    -7.62,
    {"attributes": 0.20, "nodes": 0.68, "recent_commits": 0.80, "fixes": 0.11, "file_fixes": 0.13},
)


def fault_model(with_history: bool) -> FaultModel:
    return WITH_HISTORY if with_history else FROM_SOURCE


def expected_faults(
    metrics: Mapping[str, float], history: Mapping[str, float] | None = None
) -> float:
    """Fixes per year, from the function's metrics and, if given, its past changes, by name."""
    return fault_model(history is not None).rate({**metrics, **(history or {})})
