"""Merges the smallest groups of nodes into the largest, which act as anchors.

Each small group chooses its anchor on its own. Merging pair by pair would let one changed choice
change all later ones: in a flat folder, one added module then regrouped up to half of the others.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache

from archextract.clustering.digraph import reachable
from archextract.clustering.graph import Graph, contract, turbo_mq
from archextract.clustering.prefixes import shared_start

WALK_STEPS = 6
WALK_GOES_ON = 0.6
"""The chance that a random walk takes another step."""
NAMESAKE = 0.02
"""Added to the chance of arriving at an anchor in the same place whose name starts alike."""
ALIKE_AFTER = 4
"""The letters in common that earn all of that."""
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
    rank: tuple[int, int]
    """The seeds of highest rank become anchors."""
    place: tuple[str, ...]
    """In a tree, as a path from the root."""
    name: str
    """Within that place."""


def merge_smallest(
    graph: Graph,
    settled: Graph,
    uses: Collection[tuple[int, int]],
    seeds: Sequence[Seed],
    rooms: Sequence[float],
) -> list[int]:
    """For each seed, its anchor. There is one for each of `rooms`: the most nodes that it takes.

    `uses` gives the graph's edges their direction. One that `settled` lacks draws its client to
    its supplier, and has no effect on any other seed. The seeds cover the graph, in an order in
    which neighbours are alike. The anchors are the seeds of highest rank, unless the graph falls
    into cohesive parts that those miss.
    """
    merger = _Merger(graph, settled, uses, seeds, rooms)
    ranked = sorted(range(len(seeds)), key=lambda index: seeds[index].rank, reverse=True)
    first, spread = merger.attach(ranked[: len(rooms)]), merger.attach(merger.spread(ranked))
    to_beat = max(COHESIVE * len(rooms), CLEARLY_BETTER * merger.quality(first))
    return spread if merger.quality(spread) > to_beat else first


class _Merger:
    def __init__(
        self,
        graph: Graph,
        settled: Graph,
        uses: Collection[tuple[int, int]],
        seeds: Sequence[Seed],
        rooms: Sequence[float],
    ) -> None:
        self._seeds, self._rooms = seeds, rooms
        home = {node: index for index, seed in enumerate(seeds) for node in seed.nodes}
        self._settled = contract(settled, [home[node] for node in range(len(graph))])
        self._outward = [sum(weight for _, weight in ties) for ties in self._settled.ties]
        self._steps = [list(ties) for ties in self._settled.ties]
        used: list[set[int]] = [set() for _ in seeds]
        for client, supplier in uses:
            used[home[client]].add(home[supplier])
            if home[client] != home[supplier] and supplier not in dict(settled.ties[client]):
                weight = dict(graph.ties[client])[supplier]
                self._steps[home[client]].append((home[supplier], weight))
        self._reach = reachable(used)
        self._arrivals = cache(self._walk_to)

    def quality(self, anchors: Sequence[int]) -> float:
        return turbo_mq(self._settled, anchors)

    def _walk_to(self, anchor: int) -> list[float]:
        """For each seed, the chance that a random walk from it arrives at the anchor."""
        chances = [float(seed == anchor) for seed in range(len(self._seeds))]
        totals = [sum(weight for _, weight in steps) or 1 for steps in self._steps]
        for _ in range(WALK_STEPS):
            chances = [
                WALK_GOES_ON * sum([weight * chances[other] for other, weight in steps]) / total
                for steps, total in zip(self._steps, totals, strict=True)
            ]
            chances[anchor] = 1.0
        return chances

    def spread(self, ranked: Sequence[int]) -> list[int]:
        """Anchors by rank, but passing over single nodes that are close to one already chosen."""
        anchors: list[int] = []
        passed_over: list[int] = []
        # How often a walk would arrive, for each unit of an anchor's volume, if ties were random.
        by_chance = WALK_GOES_ON / (1 - WALK_GOES_ON) / (sum(self._outward) or 1)
        count = len(self._rooms)
        for seed in ranked:
            if len(anchors) == count:
                break
            close = len(self._seeds[seed].nodes) == 1 and any(
                self._arrivals(anchor)[seed] >= LIFT * by_chance * self._outward[anchor]
                for anchor in anchors
            )
            (passed_over if close or not self._settled.volume[seed] else anchors).append(seed)
        return (anchors + passed_over)[:count]

    def attach(self, anchors: Sequence[int]) -> list[int]:
        """The large and the sure choose first, so that a full anchor turns away the doubtful."""
        seeds, chosen = self._seeds, list(range(len(self._seeds)))
        sizes = {anchor: len(seeds[anchor].nodes) for anchor in anchors}
        room = dict(zip(anchors, self._rooms, strict=False))
        layered = len({self._reach[anchor] for anchor in anchors}) == len(anchors)
        choices = {s: self._choices(s, anchors, layered) for s in chosen if s not in sizes}
        for seed in sorted(choices, key=lambda s: (-len(seeds[s].nodes), _doubt(choices[s]))):
            size = len(seeds[seed].nodes)
            roomy = (a for _, a in choices[seed] if sizes[a] + size <= room[a])
            chosen[seed] = next(roomy, min(sizes, key=sizes.__getitem__))
            sizes[chosen[seed]] += size
        return chosen

    def _choices(self, seed: int, anchors: Sequence[int], layered: bool) -> list[tuple[float, int]]:
        """The anchors with their pulls, the strongest first, and then the nearest."""
        ranked = []
        for anchor in anchors:
            steps = _steps_between(self._seeds[seed].place, self._seeds[anchor].place)
            pull = self._arrivals(anchor)[seed] + NAMESAKE * _alike(
                self._seeds[seed], self._seeds[anchor]
            )
            pull /= (1 + self._outward[anchor]) ** HUB_DISCOUNT
            if layered and any(self._lies_between(other, seed, anchor) for other in anchors):
                pull *= CLOSING_A_CYCLE
            ranked.append((-pull * KINSHIP**steps, steps, _in_order(seed, anchor), anchor))
        return [(-negated, anchor) for negated, _, _, anchor in sorted(ranked)]

    def _lies_between(self, middle: int, first: int, second: int) -> bool:
        """One leads to the other through it, and it is in a cycle with neither."""
        a, m, b = self._reach[first], self._reach[middle], self._reach[second]
        return a != m != b and bool(a >> middle & m >> second & 1 or b >> middle & m >> first & 1)


def _alike(first: Seed, second: Seed) -> float:
    shared = min(ALIKE_AFTER, shared_start((first.name, second.name)))
    return shared / ALIKE_AFTER if first.place == second.place else 0.0


def _in_order(seed: int, anchor: int) -> tuple[bool, int]:
    """Sorts the anchors before a seed first. Unlike the nearest, that survives an insertion."""
    return anchor > seed, abs(anchor - seed)


def _doubt(choices: Sequence[tuple[float, int]]) -> float:
    return choices[1][0] / choices[0][0] if len(choices) > 1 and choices[0][0] else 1.0


def _steps_between(first: Sequence[str], second: Sequence[str]) -> int:
    return len(first) + len(second) - 2 * shared_start((first, second))
