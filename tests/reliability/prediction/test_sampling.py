import math

import pytest
from pytest import approx
from scipy import stats

from reliability.prediction.hazards import own_hazards
from reliability.prediction.model import Function, Measured, Model, Source
from reliability.prediction.sampling import at_quantile
from tests.reliability.prediction.graphs import system_of


def bounded(inputs, failures, quantile):
    """The operational and logical hazard of a division, estimated at 1e-5 and 0.001."""
    measured = Measured(1 - failures / inputs, None, inputs, failures, exact=False)
    functions = [Function((Source("division", "ZeroDivisionError", 0.1),), 0.5, measured=measured)]
    own = own_hazards(Model(functions, system_of(1, []), ["all"], [0]))
    return at_quantile(own, functions, quantile, 9.0).hazard


@pytest.mark.parametrize("quantile", [0.05, 0.95])
def test_a_sample_with_failures_gives_jeffreys_interval_to_the_measured_factor_alone(quantile):
    operational, logical = bounded(100, 10, quantile)
    assert -math.expm1(-operational) == approx(stats.beta(10.5, 90.5).ppf(quantile))
    assert logical == 0.001


def test_a_sample_without_failures_only_caps_the_assumed_range():
    small, large = (bounded(inputs, 0, 0.95)[0] for inputs in (100, 100_000))
    assert small == approx(9e-5 / (1 + 100e-5), rel=1e-4)
    assert large == approx(stats.chi2(1).ppf(0.95) / 2 / 100_000, rel=1e-3)
