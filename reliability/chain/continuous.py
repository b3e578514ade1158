"""Systems that run for ever: Gokhale and Trivedi's methods 2, 6 and 7, and Littlewood's rate."""

from dataclasses import dataclass

import numpy as np

from reliability.arrays import Floats, Indices, totals
from reliability.chain.data import Data
from reliability.chain.flow import Reach, closed_loops
from reliability.chain.model import Chain
from reliability.chain.states import States, step_outcomes, without_calls
from reliability.chain.timed import racing_states
from reliability.markov.absorbing import Absorbing
from reliability.markov.graph import reachable
from reliability.solution import Method, checked_reliability


@dataclass(frozen=True, eq=False)
class LongRun:
    """`cycle` is proportional to the visits within each closed loop; `fate` is its chance."""

    loop: Indices
    cycle: Floats
    fate: Floats

    def shares(self, cost: Floats | float = 1.0) -> Floats:
        """Each state's long-run share of visits, or of time if `cost` is the time per visit."""
        weight = self.cycle * cost
        whole = totals(self.loop + 1, weight, len(weight) + 2)[self.loop + 1]
        return np.where(self.loop >= 0, self.fate * weight / whole, 0.0)


def long_run(chain: Chain, reach: Reach) -> LongRun:
    """The stationary distribution is proportional to the visits between two visits to one state."""
    edges, size = chain.transitions, chain.size
    loop = closed_loops(chain, reach)
    inside = loop >= 0
    passing = Absorbing(edges.source, edges.target, edges.p, reach.reached & ~inside)
    entries = _arrivals(chain, passing.forward(chain.start)) + chain.start
    fate = totals(loop + 1, entries * inside, size + 2)
    checked_reliability(float(fate.sum()), 0.0)

    anchors = np.zeros(size)
    anchors[np.unique(loop, return_index=True)[1]] = 1
    anchors *= inside
    between = Absorbing(edges.source, edges.target, edges.p, inside & (anchors == 0))
    cycle = anchors + between.forward(_arrivals(chain, anchors))
    checked_reliability(float(_arrivals(chain, cycle) @ anchors / anchors.sum()), 0.0)
    return LongRun(loop, cycle, fate[loop + 1])


def _arrivals(chain: Chain, visits: Floats) -> Floats:
    edges = chain.transitions
    return totals(edges.target, visits[edges.source] * edges.p, chain.size + 1)[:-1]


def continuous_methods(chain: Chain, reach: Reach, data: Data, run: LongRun) -> list[Method]:
    """A mean time to failure is infinite if some runs never fail."""
    methods, by_visit = [], run.shares()
    by_time = None if data.time is None else run.shares(data.time)
    if data.states is not None:
        risk = step_outcomes(chain, data.states)[1]
        steps = float(visits_before_failure(chain, reach, data.states).sum())
        value = 1 - float(by_visit @ risk)
        methods.append(Method("dtmc_6", "Steady state, per visit", value, "reliability"))
        methods.append(Method("dtmc_2", "Composite", steps, "visits to failure"))
        if by_time is not None:
            value = 1 - float(by_time @ risk)
            methods.append(Method("ctmc_6", "Steady state, by time", value, "reliability"))
    if data.rate is not None:
        value = float(by_visit @ data.rate)
        methods.append(Method("dtmc_7", "Steady state, per visit", value, "failure rate"))
    if data.rate is not None and data.time is not None and by_time is not None:
        racing, edges = racing_states(chain), chain.transitions
        visits = visits_before_failure(without_calls(chain), reach, racing)
        mean_time = float(np.nansum(visits * data.time * racing.works))
        own = float(by_time @ data.rate)
        transfers = np.nan_to_num(by_time / data.time)[edges.source] * edges.p
        littlewood = own + float(transfers @ (1 - edges.link))
        methods += [
            Method("ctmc_2", "Composite, failure rates", mean_time, "time to failure"),
            Method("ctmc_7", "Steady state, by time", own, "failure rate"),
            Method("littlewood", "Semi-Markov (Littlewood)", littlewood, "failure rate"),
        ]
    return methods


def visits_before_failure(chain: Chain, reach: Reach, states: States) -> Floats:
    """The mean visits to each state, the failing one included."""
    edges = chain.transitions
    safe, risk = step_outcomes(chain, states)
    source, target = edges.source[safe > 0], edges.target[safe > 0]
    reached = reachable(source, target, np.append(chain.start > 0, False))[:-1] & reach.reached
    mortal = reachable(target, source, np.append(risk > 0, False))[:-1]
    if (reached & ~mortal).any():
        return np.where(reached, np.inf, 0.0)
    visits = Absorbing(edges.source, edges.target, safe, reached, risk).forward(chain.start)
    checked_reliability(float(visits @ risk), 0.0)
    return visits
