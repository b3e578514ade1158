"""The weighted graph that is clustered, and TurboMQ, the score of a partition of it."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Graph:
    """Nodes 0 to n - 1. TurboMQ is blind to direction, so both directions of an edge are summed.

    Weights are whole numbers, so that sums kept through millions of moves stay exact.
    """

    ties: tuple[tuple[tuple[int, int], ...], ...]
    """For each node, its neighbours in order, each with the weight between the two."""
    inner: tuple[int, ...]
    """Twice the weight inside a node that stands for several."""
    volume: tuple[int, ...]
    """`inner` plus the weight of all the node's ties."""

    def __len__(self) -> int:
        return len(self.ties)

    def edges(self) -> Iterable[tuple[int, int, int]]:
        return ((a, b, w) for a, ties in enumerate(self.ties) for b, w in ties if a < b)


def graph_of(size: int, edges: Iterable[tuple[int, int, int]]) -> Graph:
    """As in Bunch, an edge from a node to itself does not count."""
    return _build([0] * size, edges)


def contract(graph: Graph, labels: Sequence[int]) -> Graph:
    """One node for each label 0 to k - 1. A partition of it scores what it would on `graph`."""
    inner = [0] * (max(labels, default=-1) + 1)
    for node, label in enumerate(labels):
        within = sum(weight for other, weight in graph.ties[node] if labels[other] == label)
        inner[label] += graph.inner[node] + within
    return _build(inner, ((labels[a], labels[b], w) for a, b, w in graph.edges()))


def without(graph: Graph, nodes: Iterable[int]) -> Graph:
    """The same nodes, with the given ones cut loose."""
    loose = set(nodes)
    if not loose:
        return graph
    kept = (edge for edge in graph.edges() if edge[0] not in loose and edge[1] not in loose)
    return _build(graph.inner, kept)


def _build(inner: Sequence[int], edges: Iterable[tuple[int, int, int]]) -> Graph:
    rows: list[dict[int, int]] = [{} for _ in inner]
    for a, b, weight in edges:
        if a != b and weight > 0:
            rows[a][b] = rows[b][a] = rows[a].get(b, 0) + weight
    return Graph(
        ties=tuple(tuple(sorted(row.items())) for row in rows),
        inner=tuple(inner),
        volume=tuple(own + sum(row.values()) for own, row in zip(inner, rows, strict=True)),
    )


def renumber(labels: Iterable[Hashable]) -> list[int]:
    """The same partition, labelled 0, 1, 2 ... in order of appearance."""
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(label, len(numbers)) for label in labels]


def clusters_of(labels: Iterable[Hashable]) -> list[list[int]]:
    """The nodes of each cluster, in order of appearance."""
    clusters: dict[Hashable, list[int]] = {}
    for node, label in enumerate(labels):
        clusters.setdefault(label, []).append(node)
    return list(clusters.values())


def cluster_factors(graph: Graph, labels: Sequence[int]) -> list[float]:
    """For each label, `2 inside / (2 inside + crossing)`, in edge weight; 0 without edges."""
    size = max(labels, default=-1) + 1
    inner, volume = [0] * size, [0] * size
    for node, label in enumerate(labels):
        volume[label] += graph.volume[node]
        inner[label] += graph.inner[node]
        for other, weight in graph.ties[node]:
            if labels[other] == label:
                inner[label] += weight
    return [own / whole if whole else 0.0 for own, whole in zip(inner, volume, strict=True)]


def turbo_mq(graph: Graph, labels: Sequence[int]) -> float:
    """Mitchell and Mancoridis's TurboMQ: the sum of the cluster factors.

    >>> turbo_mq(graph_of(4, [(0, 1, 2), (1, 2, 1), (2, 3, 2)]), [0, 0, 1, 1])
    1.6
    """
    return math.fsum(cluster_factors(graph, labels))
