"""Cheung's composite model (1980), with Wang's styles and connectors (2002)."""

from dataclasses import dataclass

import numpy as np

from reliability.arrays import Floats, totals
from reliability.chain.flow import Reach
from reliability.chain.model import Chain
from reliability.chain.states import States, component_derivatives, step_outcomes
from reliability.markov.absorbing import Absorbing
from reliability.solution import checked_reliability


@dataclass(frozen=True, eq=False)
class Composite:
    """`failure` includes the runs that never end. `sensitivity` is by component."""

    reliability: float
    failure: float
    sensitivity: Floats


def solve_composite(chain: Chain, reach: Reach, states: States) -> Composite:
    """With `Q[i, j] = R_i p_ij link_ij`, success from each state is `x = (I - Q)^-1 end`.

    The adjoint solve `y = start (I - Q)^-1` gives the visits of runs that have not failed yet.
    Failure is `y` times each visit's risk, and `dR/dR_i = y_i sum_j p_ij link_ij x_j`.
    """
    edges, size = chain.transitions, chain.size
    safe, risk = step_outcomes(chain, states)
    system = Absorbing(edges.source, edges.target, safe, reach.live, risk)
    success = system.backward(totals(edges.source, safe * (edges.target == size), size))
    alive = system.forward(chain.start)

    falls = np.append(reach.doomed, False)[edges.target] & reach.live[edges.source]
    never_ends = float(alive[edges.source[falls]] @ safe[falls] + chain.start[reach.doomed].sum())
    failure = float(alive[reach.live] @ risk[reach.live]) + never_ends
    reliability = checked_reliability(float(chain.start @ success), failure)

    onward = edges.p * edges.link * ~edges.call * np.append(success, 1.0)[edges.target]
    by_state = alive * totals(edges.source, onward, size)
    sensitivity = component_derivatives(chain, states, by_state)
    return Composite(reliability, min(failure, 1.0), sensitivity)
