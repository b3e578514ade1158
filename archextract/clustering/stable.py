"""The steps of the stable search: merge the smallest groups, then climb by clear gains alone."""

import heapq
from collections.abc import Callable, Collection, Sequence

from archextract.clustering.graph import Graph, clusters_of, contract
from archextract.clustering.partition import Partition

CLEAR_GAIN = 0.03


def merge_smallest(
    graph: Graph,
    labels: Sequence[int],
    bulk: Sequence[float],
    kinship: Callable[[int, int], float],
    *,
    count: int,
    capacity: int,
) -> list[int]:
    """Merge the group of least bulk into its closest, until `count` groups remain."""
    groups = contract(graph, labels)
    members = sorted(clusters_of(labels), key=lambda nodes: labels[nodes[0]])
    ties = [dict(row) for row in groups.ties]
    volume = list(groups.volume)
    weight = [sum(bulk[node] for node in nodes) for nodes in members]
    alive = dict.fromkeys(range(len(members)))
    queue = [(weight[group], group) for group in alive]
    heapq.heapify(queue)

    def closeness(small: int, other: int) -> tuple[bool, float, float, float]:
        fits = len(members[small]) + len(members[other]) <= capacity
        tie = ties[small].get(other, 0)
        return fits, tie and tie / volume[other] ** 0.5, kinship(small, other), -weight[other]

    while len(alive) > count:
        queued, small = heapq.heappop(queue)
        if small not in alive or queued != weight[small]:
            continue
        del alive[small]
        host = max(alive, key=lambda other: closeness(small, other))
        members[host] += members[small]
        volume[host] += volume[small]
        weight[host] += weight[small]
        for other, tie in ties[small].items():
            del ties[other][small]
            if other != host:
                ties[host][other] = ties[other][host] = ties[host].get(other, 0) + tie
        heapq.heappush(queue, (weight[host], host))
    home = {node: group for group in alive for node in members[group]}
    return [home[node] for node in range(len(graph))]


def climb(graph: Graph, labels: Sequence[int], pinned: Collection[int], capacity: int) -> list[int]:
    """Move single nodes while that clearly raises TurboMQ. No cluster is emptied or overfilled."""
    partition = Partition(graph, labels)
    movable = [node for node in range(len(graph)) if node not in pinned]
    moved = True
    while moved:
        moved = False
        for node in movable:
            home, pulls = partition.labels[node], partition.pulls[node]
            options = [
                (partition.gain(node, label), label)
                for label, pull in pulls.items()
                if pull > pulls.get(home, 0) and len(partition.members[label]) < capacity
            ]
            if options and len(partition.members[home]) > 1 and max(options)[0] >= CLEAR_GAIN:
                partition.move(node, max(options)[1])
                moved = True
    return partition.labels
