"""Bunch's hierarchy: cluster the nodes, then the clusters, and so on."""

from archextract.clustering.graph import Graph, graph_of
from archextract.clustering.search import best_partition


def levels_of(graph: Graph, seed: int = 0) -> list[list[int]]:
    """Partitions of the nodes, finest first, each made of whole clusters of the one before.

    As in Bunch, each level sees only the edges between the clusters below it. The last level
    has no such edges left.
    """
    levels = [best_partition(graph, seed)]
    while True:
        below = levels[-1]
        between = ((below[a], below[b], weight) for a, b, weight in graph.edges())
        clusters = graph_of(max(below, default=-1) + 1, between)
        if not any(clusters.ties):
            return levels
        above = best_partition(clusters, seed)
        levels.append([above[label] for label in below])


def median_level(graph: Graph, seed: int = 0) -> list[int]:
    """The middle level, or the finer of two, so that it is the root only if there is no other."""
    levels = levels_of(graph, seed)
    return levels[(len(levels) - 1) // 2]
