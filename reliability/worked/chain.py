"""From counts to the transition matrix, the fundamental matrix, visits and reliability."""

from collections.abc import Iterable, Sequence

import numpy as np

from reliability.arrays import Floats, totals
from reliability.chain.continuous import long_run
from reliability.chain.data import gather
from reliability.chain.flow import Reach, closed_loops, find_reach
from reliability.chain.model import END, Chain
from reliability.chain.solve import solve_chain
from reliability.chain.states import States, step_outcomes
from reliability.figures import format_number, format_reliability
from reliability.markov.dense import fundamental_matrix
from reliability.result import WorkedStep

MOST_STATES = 60
_WIDEST_MATRIX = 12


@np.errstate(all="ignore")
def work_chain(chain: Chain) -> tuple[WorkedStep, ...]:
    """The counts are shown if the chain was read from `counts`."""
    if chain.size > MOST_STATES:
        text = (
            f"A derivation is shown for up to {MOST_STATES} states; this model has {chain.size:,}."
        )
        return (WorkedStep("Too large to work through", text),)
    reach = find_reach(chain)
    states = gather(chain, reach).states
    values = {method.id: method.value for method in solve_chain(chain).methods}
    steps = [*_counts(chain), _transitions(chain)]
    if states and chain.groups:
        steps.append(_groups(chain, states))
    if not reach.terminating:
        return (*steps, *_steady_state(chain, reach, states, values))
    visit_steps, visits = _visits(chain, reach)
    steps += visit_steps
    if states and "dtmc_3" in values:
        steps.append(_hierarchical(chain, states, visits, values["dtmc_3"]))
    if states:
        steps += _composite(chain, reach, states, values["dtmc_1"])
    return tuple(steps)


def _counts(chain: Chain) -> list[WorkedStep]:
    edges, names = chain.transitions, (*chain.names, END)
    sums = totals(edges.source, edges.count, chain.size)
    lines = tuple(
        f"p({names[s]}, {names[t]}) = {format_number(n)} / {format_number(sums[s])}"
        f" = {format_number(p)}"
        for s, t, n, p in zip(edges.source, edges.target, edges.count, edges.p, strict=True)
        if not np.isnan(n)
    )
    return [WorkedStep("Counts", "Divide each count by its row's sum.", lines)] if lines else []


def _transitions(chain: Chain) -> WorkedStep:
    text = "P gives the chance that control passes from the row's state to the column's."
    matrix = _dense(chain, chain.transitions.p)
    return _matrix("Transition matrix", text, matrix, chain.names, (*chain.names, END))


def _groups(chain: Chain, states: States) -> WorkedStep:
    lines = []
    for group in chain.groups:
        members = [format_reliability(states.works[member]) for member in group.members]
        backup = "1 - " + " * ".join(f"(1 - {member})" for member in members)
        formula = " * ".join(members) if group.style == "parallel" else backup
        result = format_reliability(states.works[group.state])
        lines.append(f"R({chain.names[group.state]}) = {formula} = {result}")
    text = "A parallel group needs all its members, and a backup group one of them."
    return WorkedStep("Groups", text, tuple(lines))


def _visits(chain: Chain, reach: Reach) -> tuple[list[WorkedStep], Floats]:
    trapped = closed_loops(chain, reach) >= 0
    kept = np.flatnonzero(reach.reached & ~trapped)
    names, matrix = [chain.names[i] for i in kept], _dense(chain, chain.transitions.p)[kept]
    inverse = fundamental_matrix(matrix[:, kept], np.delete(matrix, kept, axis=1).sum(axis=1))
    visits = np.zeros(chain.size)
    visits[kept] = chain.start[kept] @ inverse
    lines = [
        f"V({chain.names[i]}) = {_products(zip(chain.start[kept], column, strict=True))}"
        f" = {format_number(visits[i])}"
        for i, column in zip(kept, inverse.T, strict=True)
    ]
    lines += [
        f"V({chain.names[i]}) is infinite: a loop with no end" for i in np.flatnonzero(trapped)
    ]
    text = (
        "Q is P among the states that a run passes through. N = (I - Q)^-1 gives the mean visits "
        "to the column's state, from the row's."
    )
    return [
        _matrix("Fundamental matrix", text, inverse, names, names),
        WorkedStep("Visits", "Weigh the rows of N by the chance to start there.", tuple(lines)),
    ], visits


def _hierarchical(chain: Chain, states: States, visits: Floats, value: float) -> WorkedStep:
    edges, names = chain.transitions, (*chain.names, END)
    taken = visits[edges.source] * edges.p
    charged = totals(edges.source, taken * ~edges.call, chain.size)
    factors = [(names[i], states.works[i], charged[i]) for i in np.flatnonzero(charged)]
    factors += [
        (f"link {names[edges.source[e]]} -> {names[edges.target[e]]}", edges.link[e], taken[e])
        for e in np.flatnonzero(edges.link < 1)
    ]
    lines = [
        f"{name}: {format_reliability(base)} ^ {format_number(power)}"
        f" = {format_reliability(base**power)}"
        for name, base, power in factors
    ]
    text = "Raise each reliability to its mean visits, and multiply. This is an approximation."
    calls = " A visit that ends in a call does not count." * bool(edges.call.any())
    total = f"product = {format_reliability(value)}"
    return WorkedStep("Hierarchical reliability", text + calls, (*lines, total))


def _composite(chain: Chain, reach: Reach, states: States, value: float) -> list[WorkedStep]:
    safe, risk = step_outcomes(chain, states)
    live = np.flatnonzero(reach.live)
    names, matrix = [chain.names[i] for i in live], _dense(chain, safe)[live]
    leak = risk[live] + np.delete(matrix, live, axis=1).sum(axis=1)
    success = np.append(np.zeros(chain.size), 1.0)
    success[live] = fundamental_matrix(matrix[:, live], leak) @ matrix[:, -1]
    lines = [
        f"x({name}) = {_products(zip(row, success, strict=True))} = {format_reliability(x)}"
        for name, row, x in zip(names, matrix, success[live], strict=True)
    ]
    starts = _products(zip(chain.start, success[:-1], strict=True))
    text = (
        "Multiply each row of P by its state's reliability (not for a call) and each entry by its "
        "link's. What a row of this matrix M lacks of 1 is the chance to fail there."
    )
    return [
        _matrix("Chain with failures", text, matrix, names, (*chain.names, END)),
        WorkedStep(
            "Composite reliability",
            "x is the chance to reach END from a state. It solves x = M x, with x(END) = 1.",
            (*lines, f"R = {starts} = {format_reliability(value)}"),
        ),
    ]


def _steady_state(
    chain: Chain, reach: Reach, states: States | None, values: dict[str, float]
) -> list[WorkedStep]:
    shares, matrix = long_run(chain, reach).shares(), _dense(chain, chain.transitions.p)
    lines = tuple(
        f"pi({name}) = {_products(zip(shares, matrix[:, i], strict=True))}"
        f" = {format_number(shares[i])}"
        for i, name in enumerate(chain.names)
    )
    text = "The long-run shares of the visits solve pi = pi P, and sum to 1."
    figures = []
    if states:
        terms = _products(zip(shares, 1 - step_outcomes(chain, states)[1], strict=True))
        figures.append(f"R per visit = {terms} = {format_reliability(values['dtmc_6'])}")
    if "dtmc_7" in values:
        terms = _products(zip(shares, chain.failure_rate, strict=True))
        figures.append(f"failure rate = {terms} = {format_number(values['dtmc_7'])}")
    return [
        WorkedStep("Steady state", text, lines),
        WorkedStep("Reliability", "Weigh each state's figure by its share.", tuple(figures)),
    ]


def _dense(chain: Chain, weights: Floats) -> Floats:
    matrix = np.zeros((chain.size, chain.size + 1))
    matrix[chain.transitions.source, chain.transitions.target] = weights
    return matrix


def _products(pairs: Iterable[tuple[float, float]]) -> str:
    terms = [f"{format_number(a)} * {format_number(b)}" for a, b in pairs if a and b]
    return " + ".join(terms) or "0"


def _matrix(
    title: str, text: str, matrix: Floats, rows: Sequence[str], columns: Sequence[str]
) -> WorkedStep:
    """A table, or for a wide matrix each row's entries that are not 0."""
    shown = [i for i, name in enumerate(columns) if name in rows or matrix[:, i].any()]
    if len(rows) > _WIDEST_MATRIX:
        lines = tuple(
            f"{name}: "
            + ", ".join(f"{columns[i]} {format_number(row[i])}" for i in shown if row[i])
            for name, row in zip(rows, matrix, strict=True)
        )
        return WorkedStep(title, text, lines)
    body = [
        (name, *(format_number(row[i]) for i in shown))
        for name, row in zip(rows, matrix, strict=True)
    ]
    return WorkedStep(title, text, table=(("", *(columns[i] for i in shown)), *body))
