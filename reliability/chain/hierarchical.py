"""The hierarchical method (Gokhale and Trivedi) and its Taylor corrections (Tarinejad et al.)."""

import numpy as np

from reliability.arrays import Floats, totals
from reliability.chain.flow import Visits, count_variance
from reliability.chain.model import Chain
from reliability.chain.states import States, component_derivatives, product_of_others
from reliability.solution import Method

_METHODS = (
    ("dtmc_3", "Hierarchical"),
    ("taylor_2", "Hierarchical, second-order Taylor"),
    ("taylor_3", "Hierarchical, third-order Taylor"),
)


def hierarchical_methods(chain: Chain, states: States, visits: Visits) -> list[Method]:
    """The product of `R^V (1 + L^2 var / 2 + L^3 mu3 / 6)`, with `L = ln R`, cut at each order.

    There is one factor for each state, whose V leaves out the visits that end in a call, and one
    for each connector that can fail. An expansion that leaves [0, 1] is not returned.
    """
    edges, size = chain.transitions, chain.size
    risky = edges.link < 1

    def per_factor(by_edge: Floats) -> Floats:
        return np.append(totals(edges.source, by_edge * ~edges.call, size), by_edge[risky])

    mean = per_factor(visits.mean[edges.source] * edges.p)
    works = np.where(mean > 0, np.append(states.works, edges.link[risky]), 1.0)
    log = np.where(works > 0.5, np.log1p(-np.append(states.fails, 1 - edges.link[risky])), 0.0)
    log = np.where((works > 0.5) & (mean > 0), log, np.log(works))
    moments = []
    if visits.returns is not None and works.all():
        moments = _central_moments(mean, 1 + per_factor(edges.p * visits.returns))

    methods = []
    power = np.exp(mean * log)
    series, slope = np.ones(len(mean)), np.zeros(len(mean))  # the bracket, and its derivative by L
    for order, (identifier, name) in enumerate(_METHODS[: 1 + len(moments)], start=1):
        if order > 1:
            term = np.where(log < 0, moments[order - 2] * log ** (order - 1), 0.0)
            slope = slope + term / (order - 1)
            series = series + term * log / (order * (order - 1))
        factors = power * series
        value = float(factors.prod())
        if factors.min() < 0 or not 0 <= value <= 1:
            continue
        own = np.where(mean > 0, works ** (mean - 1) * (mean * series + slope), 0.0)
        derivatives = component_derivatives(
            chain, states, (own * product_of_others(factors))[:size]
        )
        pairs = zip(chain.component_names, derivatives.tolist(), strict=True)
        exact = dict(pairs) if np.isfinite(derivatives).all() else None
        methods.append(Method(identifier, name, value, "reliability", exact))
    return methods


def _central_moments(mean: Floats, given_one: Floats) -> list[Floats]:
    second = mean * (2 * given_one - 1)
    third = mean * (6 * given_one**2 - 6 * given_one + 1)
    return [count_variance(mean, given_one), third - 3 * mean * second + 2 * mean**3]
