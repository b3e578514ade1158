"""A hill climb that leaves a partition alone unless a move is clearly better."""

from collections.abc import Sequence

from archextract.clustering.graph import Graph
from archextract.clustering.partition import Partition

CLEAR_GAIN = 0.03


def climb_by_clear_gains(
    graph: Graph, labels: Sequence[int], movable: Sequence[int], capacity: float
) -> list[int]:
    """Moves single nodes while each move raises TurboMQ by CLEAR_GAIN.

    A node only moves to a cluster that it has most of its ties with: TurboMQ alone would also
    push out a node just because its ties are scattered.
    """
    partition = Partition(graph, labels)
    moved = True
    while moved:
        moved = False
        for node in movable:
            options = [
                (partition.gain(node, label), label)
                for label, pull in partition.pulls[node].items()
                if label != partition.labels[node]
                and 2 * pull > graph.volume[node]
                and len(partition.members[label]) + 1 <= capacity
            ]
            if options and max(options)[0] >= CLEAR_GAIN:
                partition.move(node, max(options)[1])
                moved = True
    return partition.labels
