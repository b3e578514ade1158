"""Escape among functions that call one another in a cycle.

Adding up the callers' exposed flows would let a cycle feed itself, as each round counts the same
runs again. So here the callers are averaged, and the result is the one fixed point of

    escape(f) = max(sum of flow x pass x escape(c) / sum of flow,   floor(f))

The floor is the share of f's usage on its likeliest unhandled path into the cycle. It keeps a
protected call from hiding an unprotected one. Neither term depends on an order of the functions.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.sparse import csr_array

from reliability.prediction.alike import alike_sets
from reliability.prediction.arrays import Floats, Indices
from reliability.prediction.paths import PathGraph
from reliability.prediction.system import Escapes, Link

BELOW_ONE = 1 - 1e-9
_SETTLED = 1e-10
_MOST_ROUNDS = 1_000
"""The values fall from 1, so a cycle that has not settled by then gets too little credit."""

Inflows = Sequence[tuple[float, Escapes]]
"""Each caller's flow, and what escapes by way of it."""


def cycle_escapes(
    links: Sequence[Link],
    usage: Mapping[int, float],
    outside: Mapping[int, Inflows],
    entering: Mapping[int, Escapes],
) -> dict[int, Escapes]:
    """`links` are the calls within the cycle, and `outside` has each member's other callers.

    `entering` is what escapes by way of those together. A member that catches nothing is left out.
    """
    alike = _alike_classes(links, outside)
    if not alike:
        return {}
    members = {function: place for place, function in enumerate(outside)}
    # One unknown for each member and set of classes. The last stands for all that nothing catches.
    columns = {name: column for column, names in enumerate(alike) for name in names}
    leading, width = [names[0] for names in alike], len(alike) + 1
    callees = np.array([members[link.callee] for link in links])
    flows = np.array([usage[link.caller] * link.chance for link in links])
    tails, heads, passes = _steps(links, members, columns, width)

    outer = np.array([sum(flow for flow, _ in inflows) for inflows in outside.values()], float)
    exposed, first = np.outer(outer, np.ones(width)), np.ones((len(members), width))
    for function, place in members.items():
        for flow, escape in outside[function]:
            if escape:
                exposed[place, :-1] -= [flow * (1 - escape.get(name, 1.0)) for name in leading]
        if escape := entering[function]:
            first[place, :-1] = [escape.get(name, 1.0) for name in leading]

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
    return {
        function: escape
        for function, row in zip(members, solved.reshape(-1, width).tolist(), strict=True)
        if (escape := {name: row[c] for name, c in columns.items() if row[c] < BELOW_ONE})
    }


def _alike_classes(links: Sequence[Link], outside: Mapping[int, Inflows]) -> list[list[str]]:
    """The classes that handlers touch, in sets that all handlers treat alike."""
    tables: list[Mapping[str, float | str]] = [e for flows in outside.values() for _, e in flows]
    tables += [link.passes for link in links if link.passes]
    if not any(tables):
        return []
    return alike_sets([*tables, *(link.becomes for link in links if link.becomes)])


def _steps(
    links: Sequence[Link], members: Mapping[int, int], columns: Mapping[str, int], width: int
) -> tuple[Indices, Indices, Floats]:
    """For each link and class: the caller's unknown, the callee's, and what passes between."""
    raised = np.tile(np.arange(width), (len(links), 1))
    onward, passes = raised.copy(), np.ones(raised.shape)
    for row, link in enumerate(links):
        for name, chance in (link.passes or {}).items():
            passes[row, columns[name]] = chance
        for name, last in (link.becomes or {}).items():
            onward[row, columns[name]] = columns.get(last, width - 1)
    ends = width * np.array([(members[link.caller], members[link.callee]) for link in links])
    return (ends[:, :1] + onward).ravel(), (ends[:, 1:] + raised).ravel(), passes.ravel()


def _fixed_point(mean: "csr_array[np.float64]", constant: Floats, floor: Floats) -> Floats:
    """Of `x = max(mean @ x + constant, floor)`, by value iteration."""
    escape = np.ones(len(floor))
    for _ in range(_MOST_ROUNDS):
        before, escape = escape, np.maximum(mean @ escape + constant, floor)
        if (before - escape).max() < _SETTLED:
            break
    return escape
