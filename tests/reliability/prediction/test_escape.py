from hypothesis import given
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
