"""The Markov chain of the components, from their fan-in and fan-out.

Every call returns, so control passes from x to y by x's calls to y and by returning from y's to x:

    p(x, y) = (calls(x, y) + calls(y, x)) / (fan-out(x) + fan-in(x))

An entry is fan-in from outside, and its return goes to END. This is a random walk on an undirected
graph, so a component's expected visits are its fan-in plus fan-out, over the weight of all entries.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from reliability.arrays import Floats, Indices
from reliability.prediction.system import System
from reliability.prediction.usage import Entries, Usage

END = "END"


@dataclass(frozen=True)
class Grouping:
    names: Sequence[str]
    component_of: Indices
    """For each function."""

    def totals(self, values: Floats) -> Floats:
        return np.bincount(self.component_of, values, len(self.names)).astype(float)

    def crossing(self, system: System, values: Floats) -> Floats:
        """The links' values summed by calling and called component, without those within one."""
        matrix = np.zeros((len(self.names), len(self.names)))
        np.add.at(
            matrix, (self.component_of[system.callers], self.component_of[system.callees]), values
        )
        np.fill_diagonal(matrix, 0.0)
        return matrix


@dataclass(frozen=True)
class Traffic:
    """How control moves: a row's moves and its end, over their sum, are its transitions."""

    moves: Floats
    starts: Floats
    ends: Floats
    calls: Floats | None = None
    """The calls alone, where the moves hold their returns too."""

    @property
    def leaving(self) -> Floats:
        return np.asarray(self.moves.sum(axis=1) + self.ends)


def entry_weights(grouping: Grouping, entries: Entries, usage: Usage) -> Floats:
    """By component, with the faint entries of the code that no run is seen to reach."""
    weights = np.where(usage.unreached, usage.total, 0.0)
    np.add.at(weights, list(entries), list(entries.values()))
    return grouping.totals(weights)


def usage_traffic(system: System, grouping: Grouping, entries: Entries, usage: Usage) -> Traffic:
    weights = np.array([link.weight for link in system.links], dtype=float)
    calls = grouping.crossing(system, usage.total[system.callers] * weights)
    moves, starts = calls + calls.T, entry_weights(grouping, entries, usage)
    # A trace can show code running with no call into it, as in a thread: it is entered directly.
    _, island = connected_components(moves > 0, directed=False)
    cut_off = np.bincount(island, starts)[island] == 0
    np.maximum.at(starts, grouping.component_of, usage.total * cut_off[grouping.component_of])
    return Traffic(moves, starts, starts, calls)


def chain_model(names: Sequence[str], traffic: Traffic, reliabilities: Floats) -> dict[str, Any]:
    """The chain as a model file would hold it."""

    def shares(keys: Sequence[str], weights: Floats) -> Mapping[str, float]:
        whole = float(weights.sum())
        return {keys[i]: float(weights[i]) / whole for i in np.flatnonzero(weights).tolist()}

    rows = np.column_stack([traffic.moves, traffic.ends])
    return {
        "kind": "chain",
        "start": shares(names, traffic.starts),
        "components": {
            n: {"reliability": float(r)} for n, r in zip(names, reliabilities, strict=True)
        },
        "transitions": {n: shares([*names, END], row) for n, row in zip(names, rows, strict=True)},
    }
