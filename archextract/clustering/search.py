"""The search for the partition with the highest TurboMQ."""

from collections.abc import Sequence
from random import Random

from archextract.clustering.annealing import ROUNDING, Annealer, climb
from archextract.clustering.graph import Graph, cluster_factors, contract, renumber
from archextract.clustering.partition import Partition

STEPS_PER_NODE = 400
"""In one run of annealing."""
STEPS_PER_TIE = 20
"""What a tie adds to the time of a run, counted in steps."""
FIRST_TEMPERATURES = (0.025, 0.025, 0.025, 0.025, 0.3, 0.1) * 7
"""Of each run. Small graphs, which can afford them all, have the deepest valleys to cross."""
STEP_BUDGET = 2_800_000
"""For all runs together. A graph too large for it still gets one whole run."""


def best_partition(graph: Graph, seed: int = 0) -> list[int]:
    """Labels for the nodes: several runs of annealing, with the best parts of each combined.

    The work is bounded by steps, so a graph and a seed always give the same answer. A node
    without ties stays alone.

    >>> from archextract.clustering.graph import graph_of
    >>> best_partition(graph_of(4, [(0, 1, 2), (1, 2, 1), (2, 3, 2)]))
    [0, 0, 1, 1]
    """
    folded = _fold_leaves(graph)
    core = contract(graph, folded)
    steps = STEPS_PER_NODE * sum(1 for ties in core.ties if ties)
    if not steps:
        return folded
    annealer = Annealer(core, steps, Random(seed))
    best = annealer.run(FIRST_TEMPERATURES[0])
    cost = steps + STEPS_PER_TIE * sum(map(len, core.ties))
    for temperature in FIRST_TEMPERATURES[1 : STEP_BUDGET // cost]:
        best = _combine(core, best, annealer.run(temperature))
    return renumber(best[label] for label in folded)


def _fold_leaves(graph: Graph) -> list[int]:
    """Joining its only neighbour always pays a node, so the search need not try otherwise."""
    labels = list(range(len(graph)))
    for node, ties in enumerate(graph.ties):
        if len(ties) == 1 and not graph.inner[node]:
            labels[node] = labels[ties[0][0]]
    return renumber(labels)


def _combine(graph: Graph, first: Sequence[int], second: Sequence[int]) -> list[int]:
    """A partition at least as good as either.

    Clusters of the two that overlap form regions, which each covers with whole clusters. TurboMQ
    is a sum over clusters, so each region can take the better side on its own.
    """
    first, second = renumber(first), renumber(second)
    offset = max(first) + 1
    scores = cluster_factors(graph, first) + [-f for f in cluster_factors(graph, second)]
    parent = list(range(len(scores)))

    def region(cluster: int) -> int:
        while parent[cluster] != cluster:
            parent[cluster] = cluster = parent[parent[cluster]]
        return cluster

    for a, b in zip(first, second, strict=True):
        parent[region(a)] = region(offset + b)
    lead = [0.0] * len(scores)
    for cluster, score in enumerate(scores):
        lead[region(cluster)] += score
    chosen = (
        a if lead[region(a)] > -ROUNDING else offset + b for a, b in zip(first, second, strict=True)
    )
    partition = Partition(graph, renumber(chosen))
    climb(partition)
    return partition.labels
