import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from reliability.prediction.estimate import Estimates
from reliability.prediction.sampling import at_quantile


def measured(hazard):
    one, yes = np.ones(1), np.array([True])
    return Estimates(np.array([hazard]), np.array([0.001]), yes, ~yes, one, one, one, one)


@pytest.mark.parametrize("quantile", [0.05, 0.95])
def test_a_sample_with_failures_gives_jeffreys_interval_to_the_measured_factor_alone(quantile):
    bound = at_quantile(measured(-math.log(0.9)), {0: (100, 10)}, quantile, 9.0)
    assert -math.expm1(-bound.operational[0]) == approx(stats.beta(10.5, 90.5).ppf(quantile))
    assert bound.logical[0] == 0.001


def test_a_sample_without_failures_only_caps_the_assumed_range():
    small, large = (at_quantile(measured(1e-5), {0: (n, 0)}, 0.95, 9.0) for n in (100, 100_000))
    assert small.operational[0] == approx(9e-5)
    assert large.operational[0] == approx(stats.chi2(1).ppf(0.95) / 2 / 100_000, rel=1e-3)
