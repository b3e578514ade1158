"""Clusters a dependency file and names the clusters."""

from pathlib import Path
from typing import Literal

from archextract.clustering.graph import (
    Graph,
    cluster_factors,
    clusters_of,
    graph_of,
    renumber,
    turbo_mq,
    without,
)
from archextract.clustering.hierarchy import median_level
from archextract.clustering.omnipresent import OMNIPRESENT, omnipresent_nodes
from archextract.clustering.search import best_partition
from archrel.clustering.mdg import read_mdg
from reports.graphs.clusters import Cluster, Clustering

Method = Literal["flat", "hierarchy"]

_ASIDE = -1


def cluster_file(
    path: Path, method: Method = "flat", *, seed: int = 0, set_aside_omnipresent: bool = False
) -> Clustering:
    file = read_mdg(path)
    names = file.names
    graph = graph_of(len(names), file.edges)
    dependencies = {(a, b) for a, b, weight in file.edges if a != b and weight}
    omnipresent = omnipresent_nodes(len(names), dependencies)
    aside = set(omnipresent if set_aside_omnipresent else ())

    search = best_partition if method == "flat" else median_level
    found = search(without(graph, aside), seed)
    labels = renumber(_ASIDE if node in aside else label for node, label in enumerate(found))

    clusters = (
        Cluster(
            name=OMNIPRESENT if nodes[0] in aside else names[_centre(graph, nodes)],
            members=tuple(names[node] for node in nodes),
            cohesion=cohesion,
        )
        for nodes, cohesion in zip(clusters_of(labels), cluster_factors(graph, labels), strict=True)
    )
    return Clustering(
        method=method,
        seed=seed,
        mq=turbo_mq(graph, labels),
        modules=len(names),
        dependencies=len(dependencies),
        self_dependencies=len({a for a, b, _ in file.edges if a == b}),
        components=tuple(sorted(clusters, key=lambda c: (-len(c.members), c.name))),
        omnipresent=tuple(names[node] for node in omnipresent),
    )


def _centre(graph: Graph, nodes: list[int]) -> int:
    """The member that is most strongly tied to the others."""
    inside = set(nodes)
    return max(nodes, key=lambda node: sum(w for other, w in graph.ties[node] if other in inside))
