"""Solves a chain by every method that its data allows."""

import numpy as np

from reliability.chain.composite import solve_composite
from reliability.chain.flow import count_visits, find_reach
from reliability.chain.hierarchical import hierarchical_methods
from reliability.chain.model import Chain
from reliability.chain.states import by_reliability
from reliability.solution import ComponentResult, Method, Solution, finite


@np.errstate(all="ignore")
def solve_chain(chain: Chain) -> Solution:
    reach, states = find_reach(chain), by_reliability(chain)
    composite, visits = solve_composite(chain, reach, states), count_visits(chain, reach)
    methods = [Method("dtmc_1", "Composite (Cheung)", composite.reliability, "reliability")]
    if not reach.doomed.any():
        methods += hierarchical_methods(chain, states, visits)
    components = tuple(
        ComponentResult(
            name,
            float(states.works[i]),
            finite(float(visits.mean[i])),
            finite(float(visits.variance[i])),
            float(composite.sensitivity[i]),
            float(composite.sensitivity[i] * states.fails[i]),
        )
        for i, name in enumerate(chain.component_names)
    )
    return Solution(
        kind="chain",
        reliability=composite.reliability,
        failure_probability=composite.failure,
        methods=tuple(methods),
        components=components,
    )
