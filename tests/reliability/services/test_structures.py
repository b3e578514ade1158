import math
from pathlib import Path

from pytest import approx

from archrel.solving.api import solve

USERS = Path(__file__).parents[3] / "examples" / "kinds-of-user.toml"


def services(does, **rows):
    return {
        "kind": "services",
        "stopping": ["S", "T"],
        "propagating": ["P", "Q"],
        "usage": [{"do": does}],
        "activities": {name: {"correct": row} for name, row in rows.items()},
    }


def test_a_huge_loop_keeps_its_digits():
    result = solve(services({"loop": 2**40, "do": "a"}, a={"S": 1e-18}))
    assert result.failures == approx({"S": -math.expm1(-1e-18 * 2**40)}, rel=1e-12, abs=0)


def test_a_retry_handles_only_its_types():
    result = solve(services({"retry": 2, "on": ["S"], "do": "a"}, a={"S": 0.5, "T": 0.1}))
    assert result.failures == approx({"S": 0.125, "T": 0.1 * 1.75})


def test_in_parallel_the_first_stopping_failure_wins():
    result = solve(services({"parallel": ["a", "b"]}, a={"S": 0.5}, b={"T": 0.5}))
    assert result.failures == approx({"S": 0.5, "T": 0.25})


def test_tiny_concurrent_errors_are_exact_and_impossible_ones_absent():
    both = solve(services({"parallel": ["a", "b"]}, a={"P": 1e-10}, b={"Q": 1e-12}))
    assert both.failures["P+Q"] == approx(1e-22, rel=1e-9, abs=0)
    assert set(solve(services({"parallel": ["a", "a"]}, a={"P": 0.1})).failures) == {"P"}


def test_each_user_has_its_own_numbers_and_result():
    def by_hand(fresh, pages):
        return (fresh * (1 - 0.05**2) + (1 - fresh) * 0.999) * 0.998**pages * 0.9

    result = solve(USERS)
    expected = {"staff": by_hand(0.9, 2), "manager": by_hand(0.1, 10)}
    assert {user.name: user.reliability for user in result.users} == approx(expected)
    assert result.reliability == approx(0.7 * expected["staff"] + 0.3 * expected["manager"])
    alike = solve(USERS, settings={"pages": 3, "fresh": 0.5})
    assert alike.reliability == approx(by_hand(0.5, 3))


def test_a_component_is_all_its_activities():
    result = solve(USERS)
    query, recall, *_ = result.activities
    assert [component.name for component in result.components] == ["store", "engine", "in_time"]
    assert result.components[0].sensitivity == approx(query.sensitivity + recall.sensitivity)
    perfect = solve(USERS, settings={"store": 1, "engine": 1})
    assert perfect.failures == approx({"Late": 0.1})


def test_a_later_deadline_is_met_by_more_of_the_measured_times():
    result = solve(USERS, settings={"store": 1, "engine": 1}, sweep=("deadline", [1, 2, 6]))
    assert result.sweep.series[0].values == approx([0.2, 0.6, 1])


def test_services_may_call_each_other_deeply():
    calls = {f"s{i}": [f"s{i + 1}", "a"] for i in range(1500)} | {"s1500": []}
    model = services("s0", a={"S": 1e-4}) | {"services": calls}
    assert solve(model).reliability == approx(0.9999**1500)
