import math

import pytest
from pytest import approx
from scipy import stats

from reliability.prediction.calibration import calibrate


def failure_at(scale):
    return -math.expm1(-0.001 * scale)


def test_without_observations_the_prior_comes_back():
    scale = calibrate(failure_at, 0, 0, 0.3, 9.0)
    assert (scale.low, scale.value, scale.high) == approx((0.3, 1.0, 9.0), rel=0.02)


@pytest.mark.parametrize(("runs", "failures"), [(10_000, 2_000), (10**9, 1_000), (10**6, 5_000)])
def test_many_failures_overrule_the_prior_and_give_the_binomial_interval(runs, failures):
    scale = calibrate(failure_at, runs, failures, 0.3, 9.0)
    exact = stats.binomtest(failures, runs).proportion_ci(0.9)
    assert failure_at(scale.value) == approx(failures / runs, rel=0.005)
    assert (failure_at(scale.low), failure_at(scale.high)) == approx(exact, rel=0.005)


def test_runs_without_a_failure_lower_the_figure_and_narrow_the_interval():
    few, many = (calibrate(failure_at, runs, 0, 0.3, 9.0) for runs in (100, 100_000))
    assert many.value < few.value < 1.0
    assert many.high < few.high < 9.0
    assert 0 < failure_at(many.high) < 3 / 100_000  # the rule of three
