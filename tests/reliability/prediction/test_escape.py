import math

import networkx as nx
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from reliability.prediction.escape import EscapeAnalysis, handler_passes
from reliability.prediction.usage import estimate_usage
from tests.reliability.prediction.graphs import random_calls, system_of

CAUGHT = {"KeyError": 0.1}


def escapes(size, calls, entries):
    system = system_of(size, calls)
    usage = estimate_usage(system, entries, 1e-5)
    return EscapeAnalysis(system).escapes(usage.of_reached(), entries)


def test_a_handler_covers_everything_below_it_and_handlers_multiply():
    found = escapes(5, [(1, 2, 1.0, CAUGHT), (2, 3, 0.5), (3, 4, 1.0, CAUGHT)], {1: 1.0})
    assert found == {2: approx(CAUGHT), 3: approx(CAUGHT), 4: {"KeyError": approx(0.01)}}


def test_a_protected_call_does_not_hide_an_unprotected_one():
    assert escapes(4, [(1, 3, 1.0, CAUGHT), (1, 2, 1.0), (2, 3, 1.0)], {1: 1.0}) == {}


def test_a_rarer_unprotected_call_counts_by_its_chance():
    found = escapes(4, [(1, 3, 1.0, CAUGHT), (1, 2, 0.5), (2, 3, 1.0)], {1: 1.0})
    assert found[3]["KeyError"] == approx(0.1 + 0.5)


def test_entries_are_weighed():
    found = escapes(3, [(1, 2, 1.0, CAUGHT)], {1: 0.75, 2: 0.25})
    assert found[2]["KeyError"] == approx(0.75 * 0.1 + 0.25)


@given(random_calls())
def test_one_handler_above_everything_holds_whatever_the_cycles_below(calls):
    found = escapes(8, [(7, 1, 1.0, CAUGHT), *calls], {7: 1.0})
    reached = estimate_usage(system_of(7, calls), {1: 1.0}, 1e-5).of_reached().keys() - {0}
    assert found == {function: approx(CAUGHT) for function in reached}


def test_every_attempt_and_then_the_fallback_must_fail():
    assert handler_passes(False, 3, recovery=0.9, repeat=0.5) == 0.25
    assert handler_passes(True, 3, recovery=0.9, repeat=0.5) == approx(0.025)


def test_a_call_back_up_does_not_hide_the_unprotected_way():
    calls = [(1, 2, 1.0, CAUGHT), (1, 3, 1.0), (3, 4, 1.0), (4, 2, 1.0)]
    assert escapes(5, calls, {1: 1.0}) == escapes(5, [*calls, (2, 3, 0.5)], {1: 1.0}) == {}


def test_a_cycle_does_not_multiply_a_rare_unprotected_call():
    calls = [(1, 2, 1.0, CAUGHT), (2, 2, 0.9), (2, 3, 1.0), (3, 2, 0.9)]
    found = escapes(4, calls, {1: 0.99, 2: 0.01})
    assert found == dict.fromkeys((2, 3), approx({"KeyError": 0.99 * 0.1 + 0.01}))


def test_a_cycle_with_two_ways_in_is_solved_to_its_fixed_point():
    calls = [(1, 3, 1.0), (2, 4, 1.0, CAUGHT), (3, 4, 1.0), (4, 3, 1.0)]
    found = escapes(5, calls, {1: 0.5, 2: 0.5})
    # 1.5 x = 0.5 + y and 1.5 y = 0.05 + x give y = 0.46, which is below the bare path's 0.5.
    assert found[4]["KeyError"] == approx(0.5)
    assert found[3]["KeyError"] == approx((0.5 + 0.5) / 1.5)


def test_a_class_that_is_translated_in_a_cycle_meets_the_handlers_of_the_other():
    translated = (2, 3, 1.0, None, False, {"ValueError": "KeyError"})
    found = escapes(4, [(1, 2, 1.0, CAUGHT), translated, (3, 2, 0.5)], {1: 1.0})
    assert found[3] == approx({"KeyError": 0.1, "ValueError": 0.1})
    assert found[2] == approx(CAUGHT)


@given(random_calls(), st.data())
def test_no_handler_lowers_the_exposed_usage_below_that_of_a_path_without_one(calls, data):
    protected = [data.draw(st.booleans()) for _ in calls]
    marked = [(*c, CAUGHT) if p else c for c, p in zip(calls, protected, strict=True)]
    usage = estimate_usage(system_of(7, marked), {1: 1.0}, 1e-5).total
    found = escapes(7, marked, {1: 1.0})
    bare = nx.DiGraph([(a, b, {"weight": -math.log(c)}) for a, b, c, *p in marked if not p])
    bare.add_node(1)
    for function, length in nx.single_source_dijkstra_path_length(bare, 1).items():
        exposed = usage[function] * found.get(function, {}).get("KeyError", 1.0)
        assert exposed >= math.exp(-length) * (1 - 1e-6)
