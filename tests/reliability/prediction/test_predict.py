import math

import msgspec
import pytest
from msgspec.structs import replace
from pytest import approx

from reliability.prediction.assumptions import Assumptions, Priors
from reliability.prediction.model import CountedUsage, Function, Measured, Model, Profile, Source
from reliability.prediction.predict import predict
from tests.reliability.prediction.graphs import system_of

LOOKUP = Source("key", "KeyError", 1.0)
MAIL = Source("io", "OSError", 1.0, service="mail")
RUNS = Profile({1: 1.0})


def model_of(*sources, **fields):
    """`main` calls these in half of its runs, under a handler of KeyError."""
    functions = [Function(), Function(), Function(sources)]
    system = system_of(3, [(1, 2, 0.5, {"KeyError": 0.1})])
    return Model(functions, system, ["all"], [0, 0, 0], **fields)


def test_a_decoded_model_and_profile_predict_the_same():
    model = model_of(LOOKUP, MAIL, services={"mail": 0.99})
    measured = Function(expected_faults=2.0, measured=Measured(0.9, None, 10, 1, False))
    model = replace(model, functions=[Function(), measured, model.functions[2]])
    profile = Profile({1: 1.0}, counted=CountedUsage({1: 1.0, 2: 0.25}), runs=10, failures=1)
    copies = [msgspec.json.decode(msgspec.json.encode(x), type=type(x)) for x in (model, profile)]
    assert predict(*copies).figure == predict(model, profile).figure


@pytest.mark.parametrize(
    ("grade", "origin", "prior"),
    [("possible", "unknown", 0.01), ("likely", "outside", 0.3), ("certain", "literal", 0.5)],
)
def test_grade_and_origin_multiply_the_prior_that_the_user_set(grade, origin, prior):
    source = Source("division", "ZeroDivisionError", 1.0, grade=grade, origin=origin)
    model = model_of(source, assumptions=Assumptions(Priors(division=0.01)))
    assert predict(model, RUNS).figure.failure == approx(0.5 * prior)


def test_a_services_reliability_replaces_the_prior_and_is_not_scaled():
    figure = predict(model_of(MAIL, services={"mail": 0.99}), RUNS).figure
    assert figure.failure == approx(0.5 * 0.01)
    assert figure.interval == approx((0.995, 0.995))


def test_sources_share_their_functions_mass_by_what_escapes():
    prediction = predict(model_of(LOOKUP, MAIL), RUNS)
    expected = [0.5 * 0.1 * 2e-5, 0.5 * 1e-4, 0.0]
    assert prediction.masses_within(2) == approx(expected, rel=1e-3)
    assert math.fsum(prediction.masses_within(2)) == approx(prediction.mass)


def test_observed_crashes_get_no_credit_for_handlers_and_are_not_scaled():
    figure = predict(model_of(replace(LOOKUP, observed=0.2)), RUNS).figure
    assert (figure.failure, *figure.interval) == approx((0.1, 0.9, 0.9))
