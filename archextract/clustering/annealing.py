"""One run of simulated annealing on TurboMQ.

A step looks at one tie, from a node to a neighbour, and tries in turn to move the node to the
neighbour's cluster, to give the two a cluster of their own, or to break up the pair that the node
is in. The last two matter because a node alone scores nothing: single moves would have to
cross that valley to change the number of clusters.
"""

import math
from collections.abc import Sequence
from itertools import accumulate
from random import Random

from archextract.clustering.graph import Graph
from archextract.clustering.partition import Partition

LAST_TEMPERATURE = 0.001
STAGES = 40
LONGEST_DRAW = 100_000
ROUNDING = 1e-12

Step = tuple[int, int, int, float]
"""A node, its neighbour, the weight between them, and their cluster factor as a pair."""


class Annealer:
    def __init__(self, graph: Graph, steps: int, rng: Random) -> None:
        """The graph needs an edge. Each run takes about `steps` steps."""
        self._graph, self._rng = graph, rng
        self._stage_length = max(1, steps // STAGES)
        self._steps = _draw_steps(graph, self._stage_length + min(steps, LONGEST_DRAW), rng)
        self._losses = [math.log(1 - rng.random()) for _ in self._steps]

    def run(self, first_temperature: float) -> list[int]:
        """A partition that no single move improves."""
        partition = Partition(self._graph, range(len(self._graph)))
        cooling = (LAST_TEMPERATURE / first_temperature) ** (1 / (STAGES - 1))
        for stage in range(STAGES):
            steps, losses = self._window(), self._window()
            temperature = first_temperature * cooling**stage
            _walk(partition, self._steps[steps], self._losses[losses], temperature)
        climb(partition)
        return partition.labels

    def _window(self) -> slice:
        """Drawing anew for each stage would cost more than the steps themselves."""
        start = int(self._rng.random() * (len(self._steps) - self._stage_length))
        return slice(start, start + self._stage_length)


def _draw_steps(graph: Graph, count: int, rng: Random) -> list[Step]:
    """Ties are drawn more often the more they mean to their ends."""
    inner, volume = graph.inner, graph.volume
    steps = [
        (a, b, weight, (inner[a] + inner[b] + 2 * weight) / (volume[a] + volume[b]))
        for a, ties in enumerate(graph.ties)
        for b, weight in ties
    ]
    odds = (math.sqrt(w / volume[a] * (w / min(volume[a], volume[b]))) for a, b, w, _ in steps)
    return rng.choices(steps, cum_weights=list(accumulate(odds)), k=count)


def _walk(
    partition: Partition, steps: Sequence[Step], losses: Sequence[float], temperature: float
) -> None:
    """The search's inner loop, which is why it works out gains in place."""
    own, whole = partition.graph.inner, partition.graph.volume
    labels, pulls, members = partition.labels, partition.pulls, partition.members
    inner, volume, factors = partition.inner, partition.volume, partition.factors
    for (node, other, weight, as_pair), loss in zip(steps, losses, strict=True):
        home, target = labels[node], labels[other]
        least = loss * temperature + factors[home]
        inner_left = inner[home] - own[node] - 2 * pulls[node].get(home, 0)
        volume_left = volume[home] - whole[node]
        if home == target:
            if own[node] and inner_left / volume_left + own[node] / whole[node] > least:
                partition.split_off(node)
            elif volume_left := volume_left - whole[other]:
                inner_left -= own[other] + 2 * (pulls[other][home] - weight)
                if inner_left / volume_left + as_pair > least:
                    partition.split_off(node, other)
            continue
        least += factors[target]
        left = inner_left / (volume_left or 1)
        inner_joined = inner[target] + own[node] + 2 * pulls[node][target]
        if left + inner_joined / (volume[target] + whole[node]) > least:
            partition.move(node, target)
            continue
        inner_kept = inner[target] - own[other] - 2 * pulls[other].get(target, 0)
        if left + inner_kept / (volume[target] - whole[other] or 1) + as_pair > least:
            partition.split_off(node, other)
        elif len(members[home]) == 2:
            _break_up(partition, node, target, inner_joined, least)


def _break_up(partition: Partition, node: int, target: int, inner: int, least: float) -> None:
    """Moves one node of a pair to the target, and its partner where that then gains most.

    `inner` is the target's with the node, and `least` what the changes must add up to.
    """
    graph, home = partition.graph, partition.labels[node]
    partner = sum(partition.members[home]) - node
    own, whole, pulls = graph.inner[partner], graph.volume[partner], partition.pulls[partner]
    volume = partition.volume[target] + graph.volume[node]
    best = (inner + own + 2 * (pulls.get(target, 0) + pulls.get(home, 0))) / (volume + whole)
    place, without_partner = target, inner / volume
    for label, pull in pulls.items():
        joined = (partition.inner[label] + own + 2 * pull) / (partition.volume[label] + whole)
        score = without_partner + joined - partition.factors[label]
        if score > best and label != home and label != target:
            best, place = score, label
    if best > least:
        partition.move(node, target)
        partition.move(partner, place)


def climb(partition: Partition) -> None:
    """Moves each node to its best cluster until none has a better one."""
    moved = True
    while moved:
        moved = False
        for node, pulls in enumerate(partition.pulls):
            home = partition.labels[node]
            options = [(partition.gain(node, label), label) for label in pulls if label != home]
            if options and max(options)[0] > ROUNDING:
                partition.move(node, max(options)[1])
                moved = True
