"""Merges the smallest groups of nodes into their closest, until few enough remain."""

import heapq
import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

from archextract.clustering.graph import Graph, contract

# What kinship adds to the closeness of two groups, which by their ties alone is 0 to 1.
SAME_FAMILY = 0.3
PARENT_AND_CHILD = 0.15
_CANDIDATES_IN_ORDER = 50


@dataclass(frozen=True)
class Seed:
    """A group to start from."""

    nodes: Sequence[int]
    bulk: float
    family: tuple[str, ...]
    """Its place in a tree, as a path from the root."""


@dataclass
class _Group:
    seeds: list[int]
    size: int
    bulk: float
    volume: int
    ties: dict[int, int]
    families: set[tuple[str, ...]]


def merge_smallest(
    graph: Graph, seeds: Sequence[Seed], *, count: int, capacity: float
) -> list[list[int]]:
    """The seeds of each of at most `count` groups, none of more than `capacity` nodes if it can be.

    The seeds cover the graph, and are in an order in which neighbours are alike.
    """
    home = {node: index for index, seed in enumerate(seeds) for node in seed.nodes}
    between = contract(graph, [home[node] for node in range(len(graph))])
    groups = {
        i: _Group([i], len(seed.nodes), seed.bulk, between.volume[i], dict(ties), {seed.family})
        for i, (seed, ties) in enumerate(zip(seeds, between.ties, strict=True))
    }
    queue = sorted((group.bulk, index) for index, group in groups.items())
    while len(groups) > count:
        bulk, index = heapq.heappop(queue)
        if index in groups and groups[index].bulk == bulk:
            host = _closest(index, groups, seeds, capacity)
            _absorb(groups, host, index)
            heapq.heappush(queue, (groups[host].bulk, host))
    return [sorted(group.seeds) for group in groups.values()]


def _closest(index: int, groups: dict[int, _Group], seeds: Sequence[Seed], capacity: float) -> int:
    small, seed = groups[index], seeds[index]

    def closeness(other: int) -> tuple[bool, float, float]:
        group, tie = groups[other], small.ties.get(other, 0)
        fits = small.size + group.size <= capacity
        cosine = tie and tie / math.sqrt(small.volume * group.volume)
        if seeds[other].family == seed.family:
            return fits, cosine + SAME_FAMILY, -abs(other - index)
        if seed.family[:-1] in group.families or seeds[other].family[:-1] == seed.family:
            return fits, cosine + PARENT_AND_CHILD, -group.bulk
        return fits, cosine, -abs(other - index)

    # Of thousands of groups, one that is neither tied nor near in the order cannot be much closer.
    order = list(groups)
    place = bisect_left(order, index)
    near = order[max(0, place - _CANDIDATES_IN_ORDER) : place + _CANDIDATES_IN_ORDER]
    return max(sorted({*near, *small.ties} - {index}), key=closeness)


def _absorb(groups: dict[int, _Group], host: int, guest: int) -> None:
    group, small = groups[host], groups.pop(guest)
    group.seeds += small.seeds
    group.families |= small.families
    group.size += small.size
    group.bulk += small.bulk
    group.volume += small.volume
    for other, tie in small.ties.items():
        del groups[other].ties[guest]
        if other != host:
            group.ties[other] = groups[other].ties[host] = group.ties.get(other, 0) + tie
