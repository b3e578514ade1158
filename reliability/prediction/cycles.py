"""Escape among functions that call one another in a cycle.

Adding up the callers' exposed flows would let a cycle feed itself, as each round counts the same
runs again. So here the callers are averaged, and the result is the one fixed point of

    escape(f) = max(sum of flow x pass x escape(c) / sum of flow,   floor(f))

The floor is the share of f's usage on its likeliest unhandled path into the cycle. It keeps a
protected call from hiding an unprotected one. Neither term depends on an order of the functions.
"""

from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np
from msgspec import Struct
from scipy.sparse import csr_array

from reliability.arrays import Floats, Indices
from reliability.prediction.paths import PathGraph

BELOW_ONE = 1 - 1e-9
_SETTLED = 1e-10
_MOST_ROUNDS = 1_000
"""The values fall from 1, so a cycle that has not settled by then gets too little credit."""

Row = Floats | None
"""What escapes, by set of alike classes. None where everything does."""
Inflows = Sequence[tuple[float, Row]]
"""Each caller's flow, and what escapes by way of it."""

Table = TypeVar("Table", Floats, Indices)


class Step(Struct, frozen=True, gc=False):
    """A link, with its tables as rows."""

    caller: int
    callee: int
    chance: float
    passes: Row
    onward: Indices | None


def cycle_escapes(
    steps: Sequence[Step],
    usage: Mapping[int, float],
    outside: Mapping[int, Inflows],
    entering: Mapping[int, Row],
) -> dict[int, Row]:
    """`steps` are the calls within the cycle, and `outside` has each member's other callers.

    `entering` is what escapes by way of those together. A member that catches nothing is left out.
    """
    rows = [row for inflows in outside.values() for _, row in inflows]
    if not (tables := _distinct([*rows, *(step.passes for step in steps)])):
        return {}
    # One unknown for each member, and set of classes that this cycle's own handlers treat alike.
    set_of, leading = _alike_columns(tables, _distinct([step.onward for step in steps]))
    members, width = {function: place for place, function in enumerate(outside)}, len(leading)
    callees = np.array([members[step.callee] for step in steps])
    flows = np.array([usage[step.caller] * step.chance for step in steps])
    tails, heads, passes = _edges(steps, members, set_of, leading)

    outer = np.array([sum(flow for flow, _ in inflows) for inflows in outside.values()], float)
    exposed, first = np.outer(outer, np.ones(width)), np.ones((len(members), width))
    for function, place in members.items():
        for flow, row in outside[function]:
            if row is not None:
                exposed[place] -= flow * (1 - row[leading])
        if (row := entering[function]) is not None:
            first[place] = row[leading]

    # A trace can show a function running with no call into it. Nothing is known to protect that.
    inner = np.bincount(callees, flows, len(members))
    unexplained = outer + inner == 0
    outer[unexplained], exposed[unexplained] = 1.0, 1.0
    every = outer + inner
    whole = np.minimum(every, [usage[function] for function in members])

    paths = PathGraph(first.size, tails, heads, passes * np.repeat(flows / whole[callees], width))
    floor, _ = paths.from_any((first * np.minimum(outer / whole, 1.0)[:, None]).ravel())
    weights = passes * np.repeat(flows / every[callees], width)
    mean = csr_array((weights, (heads, tails)), shape=(first.size, first.size))
    solved = _fixed_point(mean, (np.maximum(exposed, 0.0) / every[:, None]).ravel(), floor)
    solved = np.where(solved < BELOW_ONE, solved, 1.0).reshape(-1, width)[:, set_of]
    catches = (solved.min(axis=1) < 1).tolist()
    return {function: solved[place] for function, place in members.items() if catches[place]}


def _distinct(rows: Sequence[Table | None]) -> list[Table]:
    return list({id(row): row for row in rows if row is not None}.values())


def _alike_columns(passes: list[Floats], onward: list[Indices]) -> tuple[Indices, Indices]:
    """For each column its set, and for each set its first column."""
    changes = [np.where(row == np.arange(len(row)), -1, row) for row in onward]
    sets: dict[bytes, int] = {}
    columns = np.array([*passes, *changes], dtype=float).T
    set_of = np.array([sets.setdefault(column.tobytes(), len(sets)) for column in columns])
    return set_of, np.unique(set_of, return_index=True)[1]


def _edges(
    steps: Sequence[Step], members: Mapping[int, int], set_of: Indices, leading: Indices
) -> tuple[Indices, Indices, Floats]:
    """For each step and set: the caller's unknown, the callee's, and what passes between."""
    width = len(leading)
    raised = np.tile(np.arange(width), (len(steps), 1))
    onward, passes = raised.copy(), np.ones(raised.shape)
    for place, step in enumerate(steps):
        if step.passes is not None:
            passes[place] = step.passes[leading]
        if step.onward is not None:
            onward[place] = set_of[step.onward[leading]]
    ends = width * np.array([(members[step.caller], members[step.callee]) for step in steps])
    return (ends[:, :1] + onward).ravel(), (ends[:, 1:] + raised).ravel(), passes.ravel()


def _fixed_point(mean: "csr_array[np.float64]", constant: Floats, floor: Floats) -> Floats:
    """Of `x = max(mean @ x + constant, floor)`, by value iteration."""
    escape = np.ones(len(floor))
    for _ in range(_MOST_ROUNDS):
        before, escape = escape, np.maximum(mean @ escape + constant, floor)
        if (before - escape).max() < _SETTLED:
            break
    return escape
