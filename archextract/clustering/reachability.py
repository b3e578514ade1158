"""The transitive closure of a directed graph, as bit sets."""

from collections.abc import Collection, Sequence


def reachable(successors: Sequence[Collection[int]]) -> list[int]:
    """For each node, a bit for itself and for each node that it leads to."""
    import networkx as nx

    graph = nx.DiGraph([(node, to) for node, targets in enumerate(successors) for to in targets])
    graph.add_nodes_from(range(len(successors)))
    parts, reach = nx.condensation(graph), dict[int, int]()
    for part in reversed(list(nx.topological_sort(parts))):
        reach[part] = sum(1 << node for node in parts.nodes[part]["members"])
        for below in parts.successors(part):
            reach[part] |= reach[below]
    return [reach[parts.graph["mapping"][node]] for node in range(len(successors))]
