"""From components to states and back: groups, and what a visit to a state risks."""

from dataclasses import dataclass, replace

import numpy as np

from reliability.arrays import Floats, totals
from reliability.chain.model import Chain


@dataclass(frozen=True, eq=False)
class States:
    """Each state's chance to work in one visit, and to fail, which `1 - works` would blur."""

    works: Floats
    fails: Floats


def by_reliability(chain: Chain) -> States:
    """A component with no reliability of its own takes that of its failure rate and time."""
    raced = by_rate(chain)
    missing = np.isnan(chain.reliability)
    works = np.where(missing, raced.works, chain.reliability)
    fails = np.where(missing, raced.fails, 1 - chain.reliability)
    for group in chain.groups:
        members = list(group.members)
        if group.style == "parallel":
            works[group.state], fails[group.state] = works[members].prod(), _any(fails[members])
        else:
            works[group.state], fails[group.state] = _any(works[members]), fails[members].prod()
    return States(works, fails)


def by_rate(chain: Chain) -> States:
    """A visit works if its exponential service ends before its exponential failure."""
    odds = chain.failure_rate * chain.time
    return States(1 / (1 + odds), odds / (1 + odds))


def without_calls(chain: Chain) -> Chain:
    """For failure rates: time spent in a caller is at risk, however the visit ends."""
    edges = chain.transitions
    return replace(chain, transitions=replace(edges, call=np.zeros_like(edges.call)))


def _any(chances: Floats) -> float:
    return 1.0 if chances.max() == 1 else abs(float(np.expm1(np.log1p(-chances).sum())))


def step_outcomes(chain: Chain, states: States) -> tuple[Floats, Floats]:
    """The chance that each transition is taken safely, and that each state's visit fails."""
    edges = chain.transitions
    works = np.where(edges.call, 1.0, states.works[edges.source])
    fails = np.where(edges.call, 0.0, states.fails[edges.source]) + works * (1 - edges.link)
    return edges.p * works * edges.link, totals(edges.source, edges.p * fails, chain.size)


def component_derivatives(chain: Chain, states: States, by_state: Floats) -> Floats:
    """The chain rule through the groups: a member counts when no other member decides."""
    derivatives = by_state.copy()
    for group in reversed(chain.groups):
        if derivatives[group.state]:
            factors = states.works if group.style == "parallel" else states.fails
            others = product_of_others(factors[list(group.members)])
            np.add.at(derivatives, list(group.members), derivatives[group.state] * others)
    return derivatives[: len(chain.component_names)]


def component_totals(chain: Chain, by_state: Floats) -> Floats:
    """A visit to a group is a visit to each of its members."""
    summed = by_state.copy()
    for group in reversed(chain.groups):
        np.add.at(summed, list(group.members), summed[group.state])
    return summed[: len(chain.component_names)]


def product_of_others(factors: Floats) -> Floats:
    """Without dividing, since a factor may be 0."""
    before = np.cumprod(np.append(1.0, factors[:-1]))
    after = np.cumprod(np.append(1.0, factors[:0:-1]))[::-1]
    return np.asarray(before * after)
