"""From counts to the transition matrix, the fundamental matrix, visits and reliability."""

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
from reliability.solution import Solution
from reliability.worked.sensitivity import by_surviving_visits, by_visit_shares
from reliability.worked.writing import dense, matrix_step, products, unknowns

MOST_STATES = 60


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
    solution = solve_chain(chain)
    values = {method.id: method.value for method in solution.methods}
    steps = [*_counts(chain), _transitions(chain)]
    if states and chain.groups:
        steps.append(_groups(chain, states))
    if not reach.terminating:
        return (*steps, *_steady_state(chain, reach, states, solution))
    visit_steps, visits = _visits(chain, reach)
    steps += visit_steps
    if states and "dtmc_3" in values:
        steps.append(_hierarchical(chain, states, visits, values["dtmc_3"]))
    if states:
        steps += _composite(chain, reach, states, solution)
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
    matrix = dense(chain, chain.transitions.p)
    return matrix_step("Transition matrix", text, matrix, chain.names, (*chain.names, END))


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
    names, matrix = [chain.names[i] for i in kept], dense(chain, chain.transitions.p)[kept]
    inverse = fundamental_matrix(matrix[:, kept], np.delete(matrix, kept, axis=1).sum(axis=1))
    visits = np.zeros(chain.size)
    visits[kept] = chain.start[kept] @ inverse
    among, start = matrix[:, kept], chain.start[kept]
    equations = [
        f"V({name}) = {unknowns('V', names, column, constant)}"
        for name, column, constant in zip(names, among.T, start, strict=True)
    ]
    lines = [
        f"V({name}) = {products(zip(start, column, strict=True))} = {format_number(mean)}"
        for name, column, mean in zip(names, inverse.T, visits[kept], strict=True)
    ]
    lines += [
        f"V({chain.names[i]}) is infinite: a loop with no end" for i in np.flatnonzero(trapped)
    ]
    matrices = (
        ("Q", "Q is P among the states that a run passes through, so without END.", among),
        ("I - Q", "Subtract Q from the identity matrix.", np.eye(len(kept)) - among),
        (
            "Fundamental matrix",
            "N = (I - Q)^-1 gives the mean visits to the column's state, from the row's.",
            inverse,
        ),
    )
    return [
        WorkedStep(
            "Equations of the visits",
            "A state's mean visits V are its chance to be the start, plus what every state passes "
            "to it. As matrices that is V = start + V Q, or V (I - Q) = start.",
            tuple(equations),
        ),
        *(matrix_step(title, text, values, names, names) for title, text, values in matrices),
        WorkedStep("Visits", "V = start N: weigh the rows of N by the start.", tuple(lines)),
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


def _composite(chain: Chain, reach: Reach, states: States, solution: Solution) -> list[WorkedStep]:
    safe, risk = step_outcomes(chain, states)
    live = np.flatnonzero(reach.live)
    names, matrix = [chain.names[i] for i in live], dense(chain, safe)[live]
    leak = risk[live] + np.delete(matrix, live, axis=1).sum(axis=1)
    inverse = fundamental_matrix(matrix[:, live], leak)
    success, alive = np.append(np.zeros(chain.size), 1.0), np.zeros(chain.size)
    success[live], alive[live] = inverse @ matrix[:, -1], chain.start[live] @ inverse
    equations = [
        f"x({name}) = {unknowns('x', names, row[live], row[-1])}"
        for name, row in zip(names, matrix, strict=True)
    ]
    lines = [
        f"x({name}) = {products(zip(row, success, strict=True))} = {format_reliability(x)}"
        for name, row, x in zip(names, matrix, success[live], strict=True)
    ]
    starts = products(zip(chain.start, success[:-1], strict=True))
    text = (
        "Multiply each row of P by its state's reliability (not for a call) and each entry by its "
        "link's. What a row of this matrix M lacks of 1 is the chance to fail there."
    )
    return [
        matrix_step("Chain with failures", text, matrix, names, (*chain.names, END)),
        WorkedStep(
            "Equations of success",
            "x is the chance to reach END from a state without a failure. Each row of M gives one "
            "equation, x = M x, with x(END) = 1.",
            tuple(equations),
        ),
        WorkedStep(
            "Composite reliability",
            "Solve them by substitution. Here the solution is put back in, as a check.",
            (*lines, f"R = {starts} = {format_reliability(solution.headline.value)}"),
        ),
        *by_surviving_visits(chain, states, solution, alive, success),
    ]


def _steady_state(
    chain: Chain, reach: Reach, states: States | None, solution: Solution
) -> list[WorkedStep]:
    values = {method.id: method.value for method in solution.methods}
    shares, matrix = long_run(chain, reach).shares(), dense(chain, chain.transitions.p)
    columns = list(zip(chain.names, matrix.T[:-1], shares, strict=True))
    equations = [
        f"pi({name}) = {unknowns('pi', chain.names, column)}" for name, column, _ in columns
    ]
    equations.append(f"1 = {unknowns('pi', chain.names, np.ones(chain.size))}")
    lines = tuple(
        f"pi({name}) = {products(zip(shares, column, strict=True))} = {format_number(share)}"
        for name, column, share in columns
    )
    figures = []
    if states:
        terms = products(zip(shares, 1 - step_outcomes(chain, states)[1], strict=True))
        figures.append(f"R per visit = {terms} = {format_reliability(values['dtmc_6'])}")
    if "dtmc_7" in values:
        terms = products(zip(shares, chain.failure_rate, strict=True))
        figures.append(f"failure rate = {terms} = {format_number(values['dtmc_7'])}")
    text = "The long-run shares of the visits solve pi = pi P, and sum to 1."
    return [
        WorkedStep("Equations of the steady state", text, tuple(equations)),
        WorkedStep("Steady state", "The solution, put back into the equations.", lines),
        WorkedStep("Reliability", "Weigh each state's figure by its share.", tuple(figures)),
        *([by_visit_shares(chain, states, solution, shares)] if states else []),
    ]
