from itertools import permutations

import networkx as nx
from hypothesis import given
from hypothesis import strategies as st

from archextract.clustering.feedback import EXACT_UP_TO, lightest_cut
from archextract.clustering.reachability import reachable

SIZE = 6
pairs = st.tuples(st.integers(0, SIZE - 1), st.integers(0, SIZE - 1)).filter(lambda p: p[0] != p[1])
weighted = st.dictionaries(pairs, st.integers(1, 9), max_size=20)


@given(weighted)
def test_reach_is_each_nodes_descendants_and_itself(weights):
    graph = nx.DiGraph(list(weights))
    graph.add_nodes_from(range(SIZE))
    expected = [sum(1 << n for n in {node, *nx.descendants(graph, node)}) for node in range(SIZE)]
    assert reachable([list(graph[node]) for node in range(SIZE)]) == expected


@given(weighted)
def test_the_cut_is_as_light_as_the_best_of_all_orders(weights):
    cut = lightest_cut(range(SIZE), weights)
    backward = (
        sum(weight for (a, b), weight in weights.items() if place[a] > place[b])
        for place in permutations(range(SIZE))
    )
    assert sum(weights[edge] for edge in cut) == min(backward)
    assert nx.is_directed_acyclic_graph(nx.DiGraph(list(weights.keys() - set(cut))))


def test_in_a_large_tangle_the_search_finds_the_planted_back_edges():
    nodes = [7 * place % 20 for place in range(20)]
    assert len(nodes) > EXACT_UP_TO
    weights = {(a, b): 10 for place, a in enumerate(nodes) for b in nodes[place + 1 : place + 3]}
    back = {(nodes[19], nodes[0]): 3, (nodes[12], nodes[4]): 1, (nodes[6], nodes[5]): 2}
    assert lightest_cut(range(20), weights | back) == sorted(back)
