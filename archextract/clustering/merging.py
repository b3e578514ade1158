"""Merges the smallest groups of nodes into the largest, which act as anchors.

Each small group chooses its anchor on its own. Merging pair by pair would let one changed choice
change all later ones: in a flat folder, one added module then regrouped up to half of the others.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache

from archextract.clustering.digraph import reachable
from archextract.clustering.graph import Graph, contract, turbo_mq

WALK_STEPS = 6
WALK_GOES_ON = 0.6
"""The chance that a random walk takes another step."""
NEXT_BY_NAME = 0.02
"""Added to the chance of arriving at the next anchor in order, for seeds whose ties say little."""
HUB_DISCOUNT = 0.75
"""Many walks end at a busy anchor, so its pull is divided by its volume to this power."""
KINSHIP = 0.15
"""What is left of an anchor's pull for each step between two places in the tree."""
CLOSING_A_CYCLE = 0.01
"""What is left of it if joining would put anchors that are free of cycles into one."""
LIFT = 1.5
"""A seed is close to an anchor if walks arrive this many times as often as by chance."""
CLEARLY_BETTER = 1.1
COHESIVE = 0.55
"""A mean cluster factor that tangled code stays well below, so that its anchors stay put."""


@dataclass(frozen=True)
class Seed:
    """A group to start from."""

    nodes: Sequence[int]
    bulk: float
    place: tuple[str, ...]
    """In a tree, as a path from the root."""


def merge_smallest(
    graph: Graph,
    uses: Collection[tuple[int, int]],
    seeds: Sequence[Seed],
    *,
    count: int,
    capacity: float,
) -> list[int]:
    """For each seed, its anchor: one of at most `count` seeds, each with `capacity` nodes at most.

    `uses` gives the edges their direction. The seeds cover the graph, in an order in which
    neighbours are alike. The anchors are the seeds of most bulk, unless the graph falls into
    cohesive parts that those miss.
    """
    if len(seeds) <= count:
        return list(range(len(seeds)))
    home = {node: index for index, seed in enumerate(seeds) for node in seed.nodes}
    used: list[set[int]] = [set() for _ in seeds]
    for client, supplier in uses:
        used[home[client]].add(home[supplier])
    between = contract(graph, [home[node] for node in range(len(graph))])
    merger = _Merger(between, reachable(used), seeds, capacity)
    by_bulk = sorted(range(len(seeds)), key=lambda index: -seeds[index].bulk)
    largest = merger.attach(by_bulk[:count])
    spread = merger.attach(merger.spread(by_bulk, count))
    to_beat = max(COHESIVE * count, CLEARLY_BETTER * turbo_mq(between, largest))
    return spread if turbo_mq(between, spread) > to_beat else largest


class _Merger:
    def __init__(
        self, graph: Graph, reach: Sequence[int], seeds: Sequence[Seed], capacity: float
    ) -> None:
        """The graph has a node for each seed."""
        self._graph, self._reach, self._seeds, self._capacity = graph, reach, seeds, capacity
        self._outward = [whole - own for whole, own in zip(graph.volume, graph.inner, strict=True)]
        self._arrivals = cache(self._walk_to)

    def _walk_to(self, anchor: int) -> list[float]:
        """For each seed, the chance that a random walk from it arrives at the anchor."""
        chances = [float(seed == anchor) for seed in range(len(self._graph))]
        for _ in range(WALK_STEPS):
            chances = [
                WALK_GOES_ON * sum([weight * chances[other] for other, weight in ties]) / (out or 1)
                for ties, out in zip(self._graph.ties, self._outward, strict=True)
            ]
            chances[anchor] = 1.0
        return chances

    def spread(self, by_bulk: Sequence[int], count: int) -> list[int]:
        """Anchors by bulk, but passing over single nodes that are close to one already chosen."""
        anchors: list[int] = []
        passed_over: list[int] = []
        # How often a walk would arrive, for each unit of an anchor's volume, if ties were random.
        by_chance = WALK_GOES_ON / (1 - WALK_GOES_ON) / (sum(self._outward) or 1)
        for seed in by_bulk:
            if len(anchors) == count:
                break
            close = len(self._seeds[seed].nodes) == 1 and any(
                self._arrivals(anchor)[seed] >= LIFT * by_chance * self._outward[anchor]
                for anchor in anchors
            )
            (passed_over if close or not self._graph.volume[seed] else anchors).append(seed)
        return (anchors + passed_over)[:count]

    def attach(self, anchors: Sequence[int]) -> list[int]:
        """The large and the sure choose first, so that a full anchor turns away the doubtful."""
        seeds, chosen = self._seeds, list(range(len(self._seeds)))
        sizes = {anchor: len(seeds[anchor].nodes) for anchor in anchors}
        layered = len({self._reach[anchor] for anchor in anchors}) == len(anchors)
        choices = {s: self._choices(s, anchors, layered) for s in chosen if s not in sizes}
        for seed in sorted(choices, key=lambda s: (-len(seeds[s].nodes), _doubt(choices[s]))):
            size = len(seeds[seed].nodes)
            roomy = (a for _, a in choices[seed] if sizes[a] + size <= self._capacity)
            chosen[seed] = next(roomy, min(sizes, key=sizes.__getitem__))
            sizes[chosen[seed]] += size
        return chosen

    def _choices(self, seed: int, anchors: Sequence[int], layered: bool) -> list[tuple[float, int]]:
        """The anchors with their pulls, the strongest first, and then the nearest."""
        ranked = []
        siblings = (a for a in anchors if self._seeds[a].place == self._seeds[seed].place)
        next_by_name = min(siblings, key=lambda anchor: abs(anchor - seed), default=None)
        for anchor in anchors:
            steps = _steps_between(self._seeds[seed].place, self._seeds[anchor].place)
            pull = self._arrivals(anchor)[seed] + NEXT_BY_NAME * (anchor == next_by_name)
            pull /= (1 + self._outward[anchor]) ** HUB_DISCOUNT
            if layered and any(self._lies_between(other, seed, anchor) for other in anchors):
                pull *= CLOSING_A_CYCLE
            ranked.append((-pull * KINSHIP**steps, steps, abs(anchor - seed), anchor))
        return [(-negated, anchor) for negated, _, _, anchor in sorted(ranked)]

    def _lies_between(self, middle: int, first: int, second: int) -> bool:
        """One leads to the other through it, and it is in a cycle with neither."""
        a, m, b = self._reach[first], self._reach[middle], self._reach[second]
        return a != m != b and bool(a >> middle & m >> second & 1 or b >> middle & m >> first & 1)


def _doubt(choices: Sequence[tuple[float, int]]) -> float:
    return choices[1][0] / choices[0][0] if len(choices) > 1 and choices[0][0] else 1.0


def _steps_between(first: Sequence[str], second: Sequence[str]) -> int:
    shared = 0
    while shared < min(len(first), len(second)) and first[shared] == second[shared]:
        shared += 1
    return len(first) + len(second) - 2 * shared
