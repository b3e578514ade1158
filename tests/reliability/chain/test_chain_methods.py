import math
import tomllib
from pathlib import Path

import pytest
from pytest import approx

from archrel.solving.api import solve

EXAMPLES = Path(__file__).parents[3] / "examples"


def chain(components, transitions=None, **more):
    start = next(iter(components))
    return {
        "kind": "chain",
        "start": start,
        "components": components,
        "transitions": transitions or {},
        **more,
    }


def values(result):
    return {method.id: method.value for method in result.methods}


def test_several_starts_and_ends():
    model = chain(
        {"a": 0.9, "b": 0.8, "c": 0.5}, {"a": {"c": 0.5, "END": 0.5}}, start={"a": 0.25, "b": 0.75}
    )
    assert solve(model).reliability == approx(0.25 * 0.9 * 0.75 + 0.75 * 0.8)


def test_a_tiny_failure_probability_keeps_its_digits_and_is_not_rounded_away():
    model = chain({"a": 0.999}, groups={"g": {"backup": ["a"] * 8}}, start="g")
    result = solve(model)
    assert result.failure_probability == approx(1e-24, rel=1e-10, abs=0)
    assert result.reliability < 1


def test_a_closed_loop_is_failure_and_an_unreached_state_is_nothing():
    model = chain(
        {"a": 0.9, "trap": 1.0, "spare": 0.5}, {"a": {"trap": 0.2, "END": 0.8}, "trap": {"trap": 1}}
    )
    result = solve(model)
    _, trap, spare = result.components
    assert (result.reliability, result.never_ends) == approx((0.72, 0.2))
    assert (trap.visits, spare.visits, spare.sensitivity) == (None, 0, 0)


def test_a_component_that_always_fails_still_has_a_sensitivity():
    result = solve(chain({"a": 0.0, "b": 0.8}, {"a": {"b": 1}}))
    assert (result.reliability, result.components[0].sensitivity) == (0, 0.8)
    assert values(result)["dtmc_3"] == 0


def test_a_caller_is_charged_once_however_often_it_calls():
    """Wang's equation 14: R1 P13 / (1 - P12 R2)."""
    model = chain(
        {"a": 0.9, "b": 0.8}, {"a": {"b": {"p": 0.5, "call": True}, "END": 0.5}, "b": {"a": 1}}
    )
    found, log = values(solve(model)), math.log(0.8)
    assert found["dtmc_1"] == approx(0.9 * 0.5 / (1 - 0.5 * 0.8))
    assert found["dtmc_3"] == approx(0.9 * 0.8)
    assert found["taylor_2"] == approx(0.9 * 0.8 * (1 + log**2))  # b's visits have variance 2


def test_recovery_repairs_a_share_of_the_failures():
    assert solve(chain({"a": 0.9}), settings={"a.recovery": 0.5}).reliability == approx(0.95)


def test_yacoub_counts_a_cut_path_as_a_success_so_far():
    model = chain({"a": {"reliability": 0.9, "time": 1}}, {"a": {"a": 0.5, "END": 0.5}})
    assert values(solve(model))["yacoub"] == approx(0.45 + 0.45**2 + 2 * 0.45**3)


def test_yacoub_with_no_cut_is_the_composite():
    model = tomllib.loads((EXAMPLES / "wang-styles.toml").read_text()) | {"horizon": math.inf}
    assert values(solve(model))["yacoub"] == approx(0.876868159)


def test_the_path_average_of_given_and_of_drawn_paths():
    model = chain({"a": 0.9, "b": 0.5}, {"a": {"b": 0.2, "END": 0.8}})
    given = solve(model | {"paths": [["a"], ["a", "b"]]})
    assert values(given)["krishnamurthy_mathur"] == approx((0.9 + 0.45) / 2)
    assert values(solve(model))["krishnamurthy_mathur"] == approx(0.81, abs=0.02)


def test_littlewood_adds_the_failures_of_transfers():
    components = {"a": {"failure_rate": 0.01, "time": 1}, "b": {"failure_rate": 0.02, "time": 3}}
    found = values(solve(chain(components, {"a": {"b": {"p": 1, "link": 0.9}}, "b": {"a": 1}})))
    assert found["ctmc_7"] == approx(0.01 / 4 + 0.02 * 3 / 4)
    assert found["littlewood"] == approx(found["ctmc_7"] + 0.1 / 4)


def test_a_system_with_two_closed_loops_weighs_them_by_their_chance():
    rows = {"boot": {"a": 0.25, "b": 0.75}, "a": {"a": 1}, "b": {"b": 1}}
    result = solve(chain({"boot": 1.0, "a": 0.9, "b": 0.5}, rows), simulate=50_000)
    assert result.reliability is None
    assert values(result) == approx({"dtmc_6": 0.6, "dtmc_2": 1 + 0.25 * 10 + 0.75 * 2})
    assert result.simulation.value == approx(5, rel=0.03)


def test_a_system_that_never_fails_has_no_time_to_failure():
    result = solve(chain({"a": 1.0}, {"a": {"a": 1}}))
    assert values(result) == {"dtmc_6": 1}
    assert "infinite" in result.notes[1]


@pytest.mark.parametrize("spares", [0, 500], ids=["dense", "sparse"])
def test_reliability_over_time_of_one_exponential_stage(spares):
    stage = {"failure_rate": 0.1, "service_rate": 0.4}
    result = solve(chain({f"s{i}": stage for i in range(spares + 1)}), at=3, simulate=20_000)
    last = {series.id: series.values[-1] for series in result.over_time.series}
    left = 1 - math.exp(-0.5 * 3)
    spent = (1 - math.exp(-0.4 * 3)) / 0.4
    assert last == approx(
        {"ctmc_1": 1 - 0.2 * left, "finished": 0.8 * left, "ctmc_4": math.exp(-0.1 * spent)}
    )
    assert (result.reliability, result.mean_time) == approx((0.8, 2.5))
    assert result.simulation.value == approx(0.8, abs=0.012)


def test_reliability_over_time_of_a_system_that_runs_for_ever():
    result = solve(chain({"a": {"failure_rate": 0.1, "time": 2}}, {"a": {"a": 1}}), at=[5])
    assert [series.values[-1] for series in result.over_time.series] == approx([math.exp(-0.5)] * 4)


def test_data_that_only_some_components_have_is_noted():
    result = solve(chain({"a": {"reliability": 0.9, "time": 1}, "b": 0.9}, {"a": {"b": 1}}))
    assert result.notes == ('Some methods are left out: "time" is missing for "b".',)
