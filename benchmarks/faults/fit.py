"""Poisson regression of fixes on the logarithms of the features."""

import numpy as np
from scipy.optimize import minimize
from scipy.stats import rankdata

from benchmarks.faults.samples import YEARS, Sample
from reliability.faults import FaultModel

MOST_FIXED = 60
"""A project with more fixed functions is weighted down to this, lest it alone decide the fit."""
RIDGE = 1.0
KEPT = {"attributes": 1 / 3}
"""The part of its fitted power that a feature keeps, where other projects support less of it."""


def fit(samples: list[Sample], features: list[str]) -> FaultModel:
    """Shrunk towards size: the other powers are fitted again around the shrunk ones."""
    free = regression(samples, features, {})
    return regression(samples, features, {name: free.powers[name] * KEPT[name] for name in KEPT})


def regression(samples: list[Sample], features: list[str], held: dict[str, float]) -> FaultModel:
    """Each project has a rate of its own, for they differ in how they word their commits."""
    tables = [np.log1p([[f[name] for name in features] for f in s.features]) for s in samples]

    def loss(powers: np.ndarray) -> float:
        total = RIDGE * float(powers @ powers) / 2
        for sample, table in zip(samples, tables, strict=True):
            fixes = np.array(sample.fixes)
            # At the project's best rate, the likelihood depends only on each function's share.
            rates = _by_row(sample, np.exp(table @ powers)) + 1e-9
            weight = min(1.0, MOST_FIXED / np.count_nonzero(fixes))
            total -= weight * float(fixes @ np.log(rates / rates.sum()))
        return total

    bounds = [(held.get(name), held.get(name)) for name in features]
    powers = minimize(loss, np.zeros(len(features)), method="L-BFGS-B", bounds=bounds).x
    unscaled = FaultModel(0.0, dict(zip(features, powers.tolist(), strict=True)))
    intercept = np.mean([np.log(observed_over_expected(unscaled, s)) for s in samples])
    return FaultModel(float(intercept), unscaled.powers)


def observed_over_expected(model: FaultModel, sample: Sample) -> float:
    return sum(sample.fixes) / (YEARS * sum(map(model.rate, sample.features)))


def model_auc(model: FaultModel, sample: Sample) -> float:
    return auc(_by_row(sample, np.array([model.rate(f) for f in sample.features])), sample)


def auc(scores: np.ndarray | list[int], sample: Sample) -> float:
    """The chance that a function that was fixed scores above one that was not."""
    fixed = rankdata(scores)[np.array(sample.fixes) > 0]
    return float((fixed.mean() - (len(fixed) + 1) / 2) / (len(scores) - len(fixed)))


def _by_row(sample: Sample, values: np.ndarray) -> np.ndarray:
    return np.bincount(sample.rows, values, len(sample.fixes))
