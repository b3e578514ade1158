import math

import pytest
from pytest import approx

from archrel.solving.api import solve


def grammar(components, **rules):
    return {
        "kind": "grammar",
        "start": next(iter(components)),
        "components": components,
        "rules": rules,
    }


def binary_tree(p, reliability=1.0):
    return grammar({"a": reliability}, a=[{"p": p, "calls": ["a", "a"]}, {}])


def test_linear_recursion_has_wangs_closed_form():
    result = solve(grammar({"s": 0.99, "r": 0.9}, s=[{"p": 0.4, "calls": ["s", "r"]}, {"p": 0.6}]))
    assert result.reliability == approx(0.99 * 0.6 / (1 - 0.99 * 0.9 * 0.4), rel=1e-13)
    assert [c.visits for c in result.components] == approx([1 / 0.6, 0.4 / 0.6])


@pytest.mark.parametrize("p", [0.3, 0.5, 0.500001, 0.75, 0.999999])
def test_a_branching_process_ends_with_the_chance_of_extinction(p):
    result, extinction = solve(binary_tree(p)), min(1, (1 - p) / p)
    assert result.reliability == approx(extinction, rel=1e-9)
    assert result.never_ends == approx(1 - extinction, rel=1e-8, abs=0)


def test_the_critical_case_has_no_finite_visits_or_sensitivity():
    (component,) = solve(binary_tree(0.5)).components
    assert (component.visits, component.sensitivity) == (None, None)


def test_near_the_critical_case_the_root_of_the_quadratic_is_exact():
    own = 1 - 2.0**-40
    exact = (math.sqrt((1 - own) * (1 + own)) - (1 - own)) / own
    assert solve(binary_tree(0.5, own)).failure_probability == approx(exact, rel=1e-8, abs=0)


def test_critical_parts_on_top_of_each_other_still_end():
    rules = {f"c{i}": [{"calls": [f"c{i}", f"c{i}"]}, {"calls": [f"c{i + 1}"]}] for i in range(6)}
    assert solve(grammar({f"c{i}": 1.0 for i in range(7)}, **rules)).reliability == 1


def test_a_call_that_never_returns_is_failure():
    result = solve(
        grammar({"a": 0.9, "b": 1.0}, a=[{"p": 0.25, "calls": ["b"]}, {}], b=[{"calls": ["b"]}])
    )
    assert (result.reliability, result.never_ends) == approx((0.675, 0.25))


def test_repeated_calls():
    calls = [{"call": "b", "times": 3}, {"call": "c", "repeat": 0.4}]
    result = solve(grammar({"a": 0.9, "b": 0.8, "c": 0.7}, a=[{"calls": calls}]))
    assert result.reliability == approx(0.9 * 0.8**3 * 0.6 / (1 - 0.4 * 0.7))


def test_a_callee_that_always_fails_still_has_a_sensitivity():
    result = solve(grammar({"a": 0.9, "b": 0.0}, a=[{"calls": ["b"]}]))
    assert [c.sensitivity for c in result.components] == approx([0, 0.9])


def test_a_long_ring_of_calls():
    size = 500
    rules = {f"c{i}": [{"p": 0.9, "calls": [f"c{(i + 1) % size}"]}, {}] for i in range(size)}
    assert solve(grammar(dict.fromkeys(rules, 0.99), **rules)).reliability == approx(
        0.099 / (1 - 0.891)
    )
