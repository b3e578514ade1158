"""The search for the partition with the highest TurboMQ."""

from archextract.clustering.graph import Graph, renumber
from archextract.clustering.partition import Partition


def best_partition(graph: Graph, seed: int = 0) -> list[int]:
    partition = Partition(graph, range(len(graph)))
    moved = True
    while moved:
        moved = False
        for node in range(len(graph)):
            pulls = partition.pulls(node)
            others = [label for label in pulls if label != partition.labels[node]]
            gain, label = max(((partition.gain(node, c, pulls), c) for c in others), default=(0, 0))
            if gain > 1e-12:
                partition.move(node, label)
                moved = True
    return renumber(partition.labels)
