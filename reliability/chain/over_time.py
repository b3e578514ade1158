"""Reliability as time passes, from the chain in continuous time (Gokhale and Trivedi)."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.linalg import expm
from scipy.sparse import csr_array
from scipy.sparse.linalg import expm_multiply

from reliability.arrays import Floats, totals
from reliability.chain.data import Data, gather
from reliability.chain.flow import find_reach
from reliability.chain.model import Chain
from reliability.chain.states import step_outcomes, without_calls
from reliability.chain.timed import exposure_reliabilities, racing_states
from reliability.errors import ModelError
from reliability.result import Curves, Series
from reliability.solution import Solution

_LARGEST_DENSE = 400
_MOST_WORK = 5e8
_MOST_VISITS = 1e9


@np.errstate(all="ignore")
def reliability_over_time(chain: Chain, solution: Solution, times: Sequence[float]) -> Curves:
    """The chance of no failure up to each time, by each method that has a notion of time."""
    reach = find_reach(chain)
    data = gather(chain, reach)
    series = []
    if data.time is not None and (data.rate is not None or data.states):
        ended, failed = _composite(chain, data, data.time, times)
        own_id = "ctmc_1" if reach.terminating else "ctmc_2"
        identifier = own_id if data.rate is not None else "composite"
        series.append(_series(identifier, "No failure yet (composite)", 1 - failed))
        if reach.terminating:
            series.append(_series("finished", "Finished correctly", ended))
    if data.time is not None and reach.terminating:
        series += _hierarchical(chain, data, data.time, times)
    series += [
        _series(method.id, method.name, np.exp(-method.value * np.array(times)))
        for method in solution.methods
        if method.unit == "failure rate"
    ]
    if not series:
        raise ModelError('Reliability over time needs a "time" or "service_rate" for every state.')
    return Curves("time", tuple(times), tuple(series))


def _series(identifier: str, name: str, values: Floats) -> Series:
    return Series(identifier, name, "reliability", tuple(np.clip(values, 0, 1).tolist()))


def _composite(
    chain: Chain, data: Data, time: Floats, times: Sequence[float]
) -> tuple[Floats, Floats]:
    """The chances to have ended and to have failed. Without rates, a visit fails as it ends."""
    leaving = np.where(time > 0, 1 / time, 0.0)
    if data.rate is not None or data.states is None:
        safe, risk = step_outcomes(without_calls(chain), racing_states(chain))
        leaving = leaving + np.nan_to_num(chain.failure_rate)
    else:
        safe, risk = step_outcomes(chain, data.states)
    generator = _generator(chain, leaving, safe, risk)
    states = _evolve(generator, np.append(chain.start, [0.0, 0.0]), times)
    return states[:, -2], states[:, -1]


def _hierarchical(chain: Chain, data: Data, time: Floats, times: Sequence[float]) -> list[Series]:
    """The time spent in each state solves `L' = L Q + start`: the last state feeds `start` in."""
    if data.rate is None and data.growth is None:
        return []
    size, leaving = chain.size, np.where(time > 0, 1 / time, 0.0)
    generator = _generator(chain, leaving, chain.transitions.p, np.zeros(size))
    feed = (chain.start, (np.full(size, size + 1), np.arange(size)))
    source = np.append(np.zeros(size + 1), 1.0)
    spent = _evolve(csr_array(generator + csr_array(feed, generator.shape)), source, times)
    points = [exposure_reliabilities(chain, data, row[:size] * leaving) for row in spent]
    return [
        _series(f"ctmc_{column[0][0]}", column[0][1], np.array([point[2] for point in column]))
        for column in zip(*points, strict=True)
    ]


def _generator(chain: Chain, leaving: Floats, steps: Floats, risk: Floats) -> csr_array:
    """Rates among the states, then END, then the failed state."""
    edges, own = chain.transitions, np.arange(chain.size)
    moves = edges.source != edges.target
    rows = np.append(edges.source[moves], own)
    columns = np.append(edges.target[moves], np.full(chain.size, chain.size + 1))
    rates = np.append(steps[moves], risk) * leaving[rows]
    values = np.append(rates, -totals(rows, rates, chain.size))
    shape = (chain.size + 2, chain.size + 2)
    return csr_array((values, (np.append(rows, own), np.append(columns, own))), shape)


def _evolve(generator: csr_array, state: Floats, times: Sequence[float]) -> Floats:
    visits = float(np.abs(generator.diagonal()).max()) * max(times)
    dense = len(state) <= _LARGEST_DENSE
    limit = _MOST_VISITS if dense else _MOST_WORK / (generator.nnz + 10_000)
    if not math.isfinite(visits) or visits > limit:
        raise ModelError(
            f"The time {max(times):g} spans {visits:.3g} visits to the quickest state; "
            f"for this chain the limit is {limit:.3g}."
        )
    rows, now = [], 0.0
    for time in times:
        if time > now and dense:
            state = state @ expm(generator.toarray() * (time - now))
        elif time > now:
            state = np.asarray(expm_multiply(csr_array(generator.T * (time - now)), state))
        rows.append(state)
        now = time
    return np.array(rows)
