"""A partition that is being changed, and knows what a move would do to its TurboMQ."""

from collections.abc import Sequence

from archextract.clustering.graph import Graph


class Partition:
    """Weighing or making a move takes time in proportion to the node's ties alone."""

    def __init__(self, graph: Graph, labels: Sequence[int]) -> None:
        self.graph = graph
        self.labels = list(labels)
        count = max(labels, default=-1) + 1
        self.sizes = [0] * count
        self.inner = [0.0] * count
        self.volume = [0.0] * count
        for node, label in enumerate(labels):
            self.sizes[label] += 1
            self.inner[label] += graph.inner[node] + self.pulls(node).get(label, 0.0)
            self.volume[label] += graph.volume[node]

    def pulls(self, node: int) -> dict[int, float]:
        """The weight between a node and each cluster that it is tied to."""
        labels = self.labels
        pulls: dict[int, float] = {}
        for other, weight in self.graph.ties[node]:
            label = labels[other]
            pulls[label] = pulls.get(label, 0.0) + weight
        return pulls

    def gain(self, node: int, target: int, pulls: dict[int, float]) -> float:
        """The change in TurboMQ if the node, whose `pulls` are given, moved to another cluster."""
        home = self.labels[node]
        own, volume = self.graph.inner[node], self.graph.volume[node]
        leaving = self._change(home, -own - 2 * pulls.get(home, 0.0), -volume)
        return leaving + self._change(target, own + 2 * pulls.get(target, 0.0), volume)

    def move(self, node: int, target: int) -> None:
        pulls = self.pulls(node)
        for label, sign in ((self.labels[node], -1), (target, 1)):
            self.sizes[label] += sign
            self.inner[label] += sign * (self.graph.inner[node] + 2 * pulls.get(label, 0.0))
            self.volume[label] += sign * self.graph.volume[node]
        self.labels[node] = target

    def _change(self, label: int, inner: float, volume: float) -> float:
        before = _factor(self.inner[label], self.volume[label])
        return _factor(self.inner[label] + inner, self.volume[label] + volume) - before


def _factor(inner: float, volume: float) -> float:
    return inner / volume if volume > 0 else 0.0
