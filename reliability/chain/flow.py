"""Where control goes when nothing fails: the architecture's own chain."""

from dataclasses import dataclass

import numpy as np

from reliability.arrays import Floats, Indices, Mask, totals
from reliability.chain.model import Chain
from reliability.markov.absorbing import Absorbing
from reliability.markov.graph import closed_parts, reachable
from reliability.solution import checked_reliability


@dataclass(frozen=True, eq=False)
class Reach:
    """`live` states are reached and can lead to the end; `doomed` ones are reached and cannot."""

    terminating: bool
    live: Mask
    doomed: Mask

    @property
    def reached(self) -> Mask:
        return self.live | self.doomed


@dataclass(frozen=True, eq=False)
class Visits:
    """`returns` has, for each transition, the later visits to its source, if they are known."""

    mean: Floats
    variance: Floats
    returns: Floats | None
    never_ends: float


def find_reach(chain: Chain) -> Reach:
    edges, size = chain.transitions, chain.size
    source, target = edges.source[edges.p > 0], edges.target[edges.p > 0]
    starts = np.append(chain.start > 0, False)
    reached = reachable(source, target, starts)
    ends = reachable(target, source, np.arange(size + 1) == size)
    # An exit of probability 0 still makes a terminating model, so that a sweep may pass through 0.
    terminating = reached[size] or reachable(edges.source, edges.target, starts)[size]
    return Reach(bool(terminating), (reached & ends)[:size], (reached & ~ends)[:size])


def closed_loops(chain: Chain, reach: Reach) -> Indices:
    """The number of the closed loop that each reached state is in, or -1."""
    if not reach.doomed.any():
        return np.full(chain.size, -1)
    edges = chain.transitions
    part = closed_parts(edges.source[edges.p > 0], edges.target[edges.p > 0], chain.size + 1)
    return np.where(reach.doomed, part[:-1], -1)


def count_visits(chain: Chain, reach: Reach) -> Visits:
    """Mean `V = start N` and variance `V (2 N[i, i] - 1) - V^2`. Both are infinite in a trap."""
    edges = chain.transitions
    trapped = closed_loops(chain, reach) >= 0
    system = Absorbing(edges.source, edges.target, edges.p, reach.reached & ~trapped)
    mean = system.forward(chain.start)
    arrivals = totals(edges.target, mean[edges.source] * edges.p, chain.size + 1)
    never_ends = float((arrivals[:-1] + chain.start)[trapped].sum())
    checked_reliability(float(arrivals[-1]), never_ends)
    returns = system.returns(edges.source, edges.target)
    variance = np.full(chain.size, np.nan)
    if returns is not None:
        variance = count_variance(mean, 1 + totals(edges.source, edges.p * returns, chain.size))
    mean[trapped] = variance[trapped] = np.inf
    return Visits(mean, variance, returns, min(never_ends, 1.0))


def count_variance(mean: Floats, given_one: Floats) -> Floats:
    """Of a count that is geometric, with mean `given_one`, once it has begun."""
    spread = 2 * given_one - 1 - mean
    return mean * np.where(spread > 1e-14 * given_one, spread, 0.0)
