"""Gokhale and Trivedi's methods for a terminating system whose components fail in time."""

import numpy as np

from reliability.arrays import Floats
from reliability.chain.composite import solve_composite
from reliability.chain.data import Data
from reliability.chain.flow import Reach, Visits
from reliability.chain.model import Chain
from reliability.chain.states import States, by_rate, without_calls
from reliability.solution import Method


def racing_states(chain: Chain) -> States:
    states = by_rate(chain)
    return States(np.nan_to_num(states.works), np.nan_to_num(states.fails))


def composite_by_rate(chain: Chain, reach: Reach) -> Method:
    """The chance that the CTMC ends in success is that of its embedded chain."""
    composite = solve_composite(without_calls(chain), reach, racing_states(chain))
    return Method("ctmc_1", "Composite, failure rates", composite.reliability, "reliability")


def hierarchical_by_time(chain: Chain, data: Data, visits: Visits) -> list[Method]:
    """Over a whole run the DTMC and the CTMC spend the same mean times, so they agree."""
    return [
        Method(f"{family}_{number}", f"{name}{suffix}", value, "reliability")
        for family, suffix in (("dtmc", ""), ("ctmc", " (CTMC)"))
        for number, name, value in exposure_reliabilities(chain, data, visits.mean)
    ]


def exposure_reliabilities(
    chain: Chain, data: Data, visits: Floats
) -> list[tuple[int, str, float]]:
    """`exp(-expected failures)` in the time that the visits take, and on their connectors."""
    if data.time is None:
        return []
    edges, spent = chain.transitions, visits * data.time
    links = float(np.prod(edges.link ** (visits[edges.source] * edges.p)))
    expected = []
    if data.rate is not None:
        expected.append((4, "Hierarchical, failure rates", data.rate @ spent))
    if data.growth is not None:
        a, b = data.growth  # Goel and Okumoto: a b exp(-b t) integrates to a (1 - exp(-b t))
        expected.append((5, "Hierarchical, reliability growth", -a @ np.expm1(-b * spent)))
    return [(number, name, links * float(np.exp(-count))) for number, name, count in expected]
