"""Searches that one graph of paths takes over from another."""

import numpy as np
import pytest

from reliability.prediction.paths import PathGraph


def graph(edges):
    tails, heads = np.array(list(edges)).T
    return PathGraph(5, tails, heads, np.array(list(edges.values())))


def reach(paths):
    (found,) = paths.from_each(np.arange(5))
    return {
        (r, n): c for r, n, c in zip(found.row, found.node, found.chance, strict=True) if r != n
    }


def test_only_the_searches_that_a_change_cannot_touch_are_kept():
    edges = {(0, 1): 0.5, (1, 2): 0.5, (3, 2): 0.1}
    before, after = graph(edges), graph(edges | {(1, 4): 1.0, (1, 2): 0.8})
    reach(before)
    after.take_over(before)
    assert set(after._known) == {2, 3, 4}
    assert reach(after) == pytest.approx(
        {(0, 1): 0.5, (0, 2): 0.4, (0, 4): 0.5, (1, 2): 0.8, (1, 4): 1.0, (3, 2): 0.1}
    )
