"""How a chain's sensitivities follow from the solution."""

import numpy as np

from reliability.arrays import Floats
from reliability.chain.model import Chain
from reliability.chain.states import States, product_of_others, step_outcomes
from reliability.figures import format_number, format_reliability
from reliability.result import WorkedStep
from reliability.solution import Solution
from reliability.worked.writing import dense, products, unknowns

_GAIN = (
    " A component's gain is S times its chance to fail: to first order, what making it perfect "
    "would win."
)


def by_surviving_visits(
    chain: Chain, states: States, solution: Solution, alive: Floats, success: Floats
) -> list[WorkedStep]:
    """`alive` has each state's visits before any failure, and `success` its chance to reach END."""
    edges, matrix = chain.transitions, dense(chain, step_outcomes(chain, states)[0])
    visited = np.flatnonzero(alive)
    names = [chain.names[i] for i in visited]
    equations = [
        f"y({name}) = {unknowns('y', names, matrix[visited, i], chain.start[i])}"
        for i, name in zip(visited, names, strict=True)
    ]
    solved = [
        f"y({name}) = {format_number(y)}" for name, y in zip(names, alive[visited], strict=True)
    ]
    onward = dense(chain, edges.p * edges.link * ~edges.call)
    terms = {
        i: f"{format_number(alive[i])} * ({products(zip(onward[i], success, strict=True))})"
        for i in visited.tolist()
    }
    return [
        WorkedStep(
            "Visits before a failure",
            "y counts the visits of runs that have not failed yet. Its equations are those of V, "
            "with M in place of Q.",
            (*equations, *solved),
        ),
        WorkedStep(
            "Sensitivities",
            "S is the derivative of R by a state's reliability: its y, times the chance to reach "
            "END once the visit has worked, which is the sum of p * x over its transitions."
            + _GAIN,
            _lines(chain, states, solution, terms, alive * (onward @ success)),
        ),
    ]


def by_visit_shares(chain: Chain, states: States, solution: Solution, shares: Floats) -> WorkedStep:
    edges = chain.transitions
    charged = dense(chain, edges.p * edges.link * ~edges.call).sum(axis=1)
    terms = {i: products([(shares[i], charged[i])]) for i in np.flatnonzero(shares).tolist()}
    text = (
        "S is the derivative of R per visit by a state's reliability: its share, times the chance "
        "that it leaves over a link that works, and not by a call."
    )
    lines = _lines(chain, states, solution, terms, shares * charged)
    return WorkedStep("Sensitivities", text + _GAIN, lines)


def _lines(
    chain: Chain, states: States, solution: Solution, terms: dict[int, str], by_state: Floats
) -> tuple[str, ...]:
    """A group hands its sensitivity on to each member, as far as no other member decides."""
    sums = {state: [term] for state, term in terms.items()}
    total = by_state.copy()
    for group in reversed(chain.groups):
        factors = states.works if group.style == "parallel" else states.fails
        others = product_of_others(factors[list(group.members)])
        for member, factor in zip(group.members, others, strict=True):
            sums.setdefault(member, []).append(
                f"S({chain.names[group.state]}) * {format_number(factor)}"
            )
            total[member] += total[group.state] * factor
    lines = [
        f"S({chain.names[state]}) = {' + '.join(parts)} = {format_number(total[state])}"
        for state, parts in sums.items()
    ]
    lines += [
        f"gain({c.name}) = {format_number(c.sensitivity)}"
        f" * (1 - {format_reliability(c.reliability)}) = {format_number(c.gain)}"
        for c in solution.components
        if c.sensitivity and c.gain and c.reliability is not None
    ]
    return tuple(lines)
