"""A partition that is being changed, and knows at once what a move would do to its TurboMQ."""

from collections.abc import Sequence

from archextract.clustering.graph import Graph


class Partition:
    """Weighing a move takes constant time, and making it time in proportion to the node's ties."""

    def __init__(self, graph: Graph, labels: Sequence[int]) -> None:
        self.graph = graph
        self.labels = list(labels)
        # One more than the nodes can fill, so that an empty cluster is always at hand.
        clusters = range(max(len(graph), *labels, 0) + 1)
        self.members: list[set[int]] = [set() for _ in clusters]
        self.inner = [0 for _ in clusters]
        self.volume = [0 for _ in clusters]
        self.pulls: list[dict[int, int]] = []
        """For each node, the weight between it and each cluster that it is tied to."""
        for node, label in enumerate(labels):
            pulls: dict[int, int] = {}
            for other, weight in graph.ties[node]:
                pulls[labels[other]] = pulls.get(labels[other], 0) + weight
            self.pulls.append(pulls)
            self.members[label].add(node)
            self.inner[label] += graph.inner[node] + pulls.get(label, 0)
            self.volume[label] += graph.volume[node]
        self.factors = [self.inner[c] / (self.volume[c] or 1) for c in clusters]
        self._empty = [c for c in clusters if not self.members[c]]

    def gain(self, node: int, target: int) -> float:
        """The change in TurboMQ if the node moved to another cluster."""
        home, pulls = self.labels[node], self.pulls[node]
        own, volume = self.graph.inner[node], self.graph.volume[node]
        left = (self.inner[home] - own - 2 * pulls.get(home, 0)) / (self.volume[home] - volume or 1)
        joined = self.inner[target] + own + 2 * pulls.get(target, 0)
        after = left + joined / (self.volume[target] + volume or 1)
        return after - self.factors[home] - self.factors[target]

    def move(self, node: int, target: int) -> float:
        """Moves the node to another cluster that has members, and returns the gain."""
        home, pulls = self.labels[node], self.pulls
        inner, volume, factors = self.inner, self.volume, self.factors
        own, whole = self.graph.inner[node], self.graph.volume[node]
        before = factors[home] + factors[target]
        inner[home] -= own + 2 * pulls[node].get(home, 0)
        inner[target] += own + 2 * pulls[node].get(target, 0)
        volume[home] -= whole
        volume[target] += whole
        factors[home] = inner[home] / (volume[home] or 1)
        factors[target] = inner[target] / (volume[target] or 1)
        self.labels[node] = target
        self.members[home].remove(node)
        self.members[target].add(node)
        if not self.members[home]:
            self._empty.append(home)
        for other, weight in self.graph.ties[node]:
            theirs = pulls[other]
            if rest := theirs[home] - weight:
                theirs[home] = rest
            else:
                del theirs[home]
            theirs[target] = theirs.get(target, 0) + weight
        return factors[home] + factors[target] - before

    def split_off(self, *nodes: int) -> float:
        """Moves the nodes to a cluster of their own, and returns the gain."""
        cluster = self._empty.pop()
        return sum(self.move(node, cluster) for node in nodes)
