import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from pytest import approx

from reliability.prediction.system import Link, System
from reliability.prediction.usage import estimate_usage
from tests.reliability.prediction.graphs import random_calls, system_of

FAINT = 1e-5


def usage(system, entries):
    return estimate_usage(system, entries, FAINT)


def test_entries_are_alternatives_so_their_parts_add_up():
    found = usage(system_of(4, [(1, 3, 1.0), (2, 3, 0.5)]), {1: 0.25, 2: 0.75})
    assert found.total[3] == approx(0.25 + 0.75 * 0.5)


def test_a_cycle_does_not_feed_itself():
    found = usage(system_of(4, [(1, 2, 0.06), (2, 3, 1.0), (3, 2, 1.0), (2, 2, 1.0)]), {1: 1.0})
    assert found.total[2:].tolist() == approx([0.06, 0.06])


def test_what_only_a_rare_function_calls_stays_rare():
    calls = [(1, 2, 0.01), (2, 3, 1.0), (2, 4, 1.0), (3, 5, 1.0), (4, 5, 1.0)]
    assert usage(system_of(6, calls), {1: 1.0}).total[5] == approx(0.01)


@given(random_calls())
def test_the_search_towards_a_function_agrees_with_those_from_each(calls):
    graph = usage(system_of(7, calls), {1: 1.0}).reach
    rows = np.zeros((7, 7))
    for found in graph.from_each(np.arange(7)):
        rows[found.row, found.node] = found.chance
    for target in range(7):
        assert graph.to(target)[:7] == approx(rows[:, target])


def test_a_very_unlikely_path_still_counts_as_reached():
    found = usage(system_of(4, [(1, 2, 1e-4), (2, 3, 1e-4)]), {1: 1.0})
    assert found.total[3] == approx(1e-8, rel=1e-9, abs=0)
    assert not found.unreached[3]


def test_unreached_code_keeps_a_faint_usage_and_takes_none_from_the_rest():
    found = usage(system_of(3, []), {1: 1.0})
    assert found.total.tolist() == [1.0, 1.0, FAINT]
    assert found.unreached.tolist() == [False, False, True]


def test_what_runs_on_import_is_used_but_not_running():
    found = usage(system_of(3, [(0, 2, 1.0)]), {1: 1.0})
    assert (found.total[2], found.running[2]) == (1.0, 0.0)


@pytest.mark.parametrize(("entry", "expected"), [(0, 1.0), (1, FAINT)])
def test_a_main_guard_runs_in_a_script_but_not_on_import(entry, expected):
    system = System([0, 0, 0], [Link(0, 2, 1.0, 1.0, 1.0, script_only=True)])
    assert usage(system, {entry: 1.0}).running[2] == expected


def test_an_import_inside_a_function_is_as_likely_as_that_line():
    system = System([0, 0, 2, 2], [Link(1, 2, 0.5, 0.5, 1.0), Link(2, 3, 1.0, 1.0, 1.0)])
    found = usage(system, {1: 1.0})
    assert found.total[2:].tolist() == approx([0.5, 0.5])
    assert found.running[2:].tolist() == [0.0, 0.0]


def test_several_callers_add_up():
    calls = [(1, 2, 0.5), (1, 3, 0.4), (2, 4, 1.0), (3, 4, 0.5)]
    assert usage(system_of(5, calls), {1: 1.0}).total[4] == approx(1 - 0.5 * (1 - 0.4 * 0.5))


def test_a_way_round_a_cycle_is_no_second_caller():
    calls = [(1, 2, 1.0), (2, 3, 0.9), (3, 2, 1.0), (2, 4, 0.1)]
    assert usage(system_of(5, calls), {1: 1.0}).total[4] == approx(0.1)


def paths_to(calls, start, end):
    graph = nx.DiGraph([(a, b, {"chance": chance}) for a, b, chance in calls])
    graph.add_nodes_from(range(1, 7))
    paths = nx.all_simple_edge_paths(graph, start, end)
    return [math.prod(graph.edges[edge]["chance"] for edge in path) for path in paths]


@given(random_calls())
def test_usage_lies_between_the_likeliest_path_and_the_sum_of_all_paths(calls):
    found = usage(system_of(7, calls), {1: 1.0}).total
    for function in range(1, 7):
        paths = paths_to(calls, 1, function) or [FAINT]
        assert max(paths) - 1e-9 <= found[function] <= min(sum(paths), 1) + 1e-9
