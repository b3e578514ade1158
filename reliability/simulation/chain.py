"""Walks a chain, with all the runs of a batch in step."""

import numpy as np

from reliability.arrays import Indices, Mask
from reliability.chain.model import Chain
from reliability.errors import ModelError
from reliability.simulation.tally import Dice, Tally

_LARGEST_GROUP = 1000
_MOST_ROUNDS = 100_000
_MOST_VISITS = 100_000_000


class ChainSimulator:
    def __init__(self, chain: Chain, generator: np.random.Generator) -> None:
        self._chain, self._random = chain, generator
        self._dice = Dice(chain.transitions.source, chain.transitions.p)
        self._groups = {group.state: group for group in chain.groups}
        self._can_end = _states_that_can_end(chain)
        sizes: dict[int, int] = {}
        for group in chain.groups:
            sizes[group.state] = sum(sizes.get(member, 1) for member in group.members)
        if max(sizes.values(), default=0) > _LARGEST_GROUP:
            raise ModelError(f"A group of over {_LARGEST_GROUP:,} parts is too large to simulate.")

    def run(self, runs: int, tally: Tally, for_ever: bool) -> None:
        chain, edges = self._chain, self._chain.transitions
        state = self._random.choice(chain.size, runs, p=chain.start)
        budget = _MOST_VISITS
        for visit in range(1, _MOST_ROUNDS):
            if not for_ever:
                state = state[self._can_end[state]]
            if not len(state) or (budget := budget - len(state)) < 0:
                break
            edge = self._dice.roll(state, self._random)
            survives = self._works(state) | edges.call[edge]
            survives &= self._random.random(len(state)) < edges.link[edge]
            failed = len(state) - int(survives.sum())
            tally.lives += failed * visit
            tally.squares += failed * visit**2
            state = edges.target[edge[survives]]
            tally.successes += int((state == chain.size).sum())
            state = state[state != chain.size]
        tally.unfinished += len(state)

    def _works(self, state: Indices) -> Mask:
        works = np.empty(len(state), dtype=bool)
        single = state < len(self._chain.component_names)
        works[single] = self._component_works(state[single])
        for group in np.unique(state[~single]).tolist():
            here = state == group
            works[here] = self._group_works(group, int(here.sum()))
        return works

    def _group_works(self, state: int, count: int) -> Mask:
        group = self._groups[state]
        members = [
            self._group_works(member, count)
            if member in self._groups
            else self._component_works(np.full(count, member))
            for member in group.members
        ]
        return np.asarray((np.all if group.style == "parallel" else np.any)(members, axis=0))

    def _component_works(self, state: Indices) -> Mask:
        chain, random = self._chain, self._random
        works = random.random(len(state)) < chain.reliability[state]
        if (raced := np.isnan(chain.reliability[state])).any():
            service = random.exponential(chain.time[state[raced]])
            hazard = random.exponential(size=len(service))
            works[raced] = chain.failure_rate[state[raced]] * service < hazard
        return works


def _states_that_can_end(chain: Chain) -> Mask:
    """A run at any other state never ends, so there is no need to follow it."""
    edges = chain.transitions
    before: list[list[int]] = [[] for _ in range(chain.size + 1)]
    for source, target in zip(edges.source[edges.p > 0], edges.target[edges.p > 0], strict=True):
        before[target].append(source)
    found, pending = np.zeros(chain.size + 1, dtype=bool), [chain.size]
    while pending:
        if not found[state := pending.pop()]:
            found[state] = True
            pending += before[state]
    return found
