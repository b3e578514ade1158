import random
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from archextract.clustering.graph import clusters_of, contract, graph_of, renumber, turbo_mq
from archextract.clustering.hierarchy import levels_of, median_level
from archextract.clustering.omnipresent import omnipresent_nodes
from archextract.clustering.partition import Partition
from archextract.clustering.search import best_partition

SIZE = 7
nodes = st.integers(0, SIZE - 1)
edge_lists = st.lists(st.tuples(nodes, nodes, st.integers(1, 9)), max_size=18)
labellings = st.lists(st.integers(0, 3), min_size=SIZE, max_size=SIZE)


def by_definition(edges, labels):
    """Mitchell's formula on the directed edges: the sum of mu / (mu + epsilon / 2)."""
    total = 0
    for cluster in set(labels):
        ends = [(labels[a] == cluster, labels[b] == cluster, w) for a, b, w in edges if a != b]
        mu = sum(w for a, b, w in ends if a and b)
        epsilon = sum(w for a, b, w in ends if a != b)
        total += mu and mu / (mu + epsilon / 2)
    return total


def all_partitions(size):
    partitions = [[]]
    for _ in range(size):
        partitions = [[*p, label] for p in partitions for label in range(max(p, default=-1) + 2)]
    return partitions


def cliques(count, size, weight=1):
    return [
        (c * size + a, c * size + b, weight)
        for c in range(count)
        for a, b in combinations(range(size), 2)
    ]


def test_two_triangles_joined_by_an_edge_score_six_sevenths_each():
    graph = graph_of(6, [*cliques(2, 3), (2, 3, 1)])
    assert turbo_mq(graph, [0, 0, 0, 1, 1, 1]) == pytest.approx(12 / 7)


@given(edge_lists, labellings)
def test_turbo_mq_follows_the_definition(edges, labels):
    assert turbo_mq(graph_of(SIZE, edges), labels) == pytest.approx(by_definition(edges, labels))


@given(edge_lists, labellings)
def test_contracting_keeps_the_score(edges, labels):
    labels = renumber(labels)
    small = contract(graph_of(SIZE, edges), labels)
    assert turbo_mq(small, range(len(small))) == pytest.approx(by_definition(edges, labels))


@given(edge_lists, labellings, st.lists(st.tuples(nodes, nodes), max_size=12))
def test_incremental_gains_match_scoring_from_scratch(edges, labels, moves):
    partition = Partition(graph_of(SIZE, edges), labels)
    for node, other in moves:
        before, target = by_definition(edges, partition.labels), partition.labels[other]
        if partition.labels[node] != target:
            expected = partition.gain(node, target)
            assert partition.move(node, target) == pytest.approx(expected)
        else:
            expected = partition.split_off(node, other) if node != other else 0
        assert by_definition(edges, partition.labels) - before == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_the_search_matches_exhaustive_enumeration(seed):
    rng = random.Random(seed)
    size = 5 + seed % 4
    edges = [
        (rng.randrange(size), rng.randrange(size), rng.choice([1, 1, 2, 7]))
        for _ in range(rng.randint(size, 3 * size))
    ]
    optimum = max(by_definition(edges, labels) for labels in all_partitions(size))
    assert by_definition(edges, best_partition(graph_of(size, edges))) == pytest.approx(optimum)


def test_the_search_finds_planted_clusters_and_repeats_itself():
    ring = [(4 * c, (4 * c + 5) % 24, 1) for c in range(6)]
    graph = graph_of(24, cliques(6, 4) + ring)
    assert best_partition(graph, seed=3) == [node // 4 for node in range(24)]
    assert best_partition(graph, seed=3) == best_partition(graph, seed=3)


@pytest.mark.parametrize("search", [best_partition, median_level])
def test_nodes_without_ties_stay_alone(search):
    assert search(graph_of(0, [])) == []
    assert search(graph_of(4, [(0, 0, 5), (1, 3, 1)])) == [0, 1, 2, 1]


def test_the_hierarchy_clusters_the_clusters_and_takes_the_middle():
    between = [(0, 3, 5), (6, 9, 5), (4, 7, 1)]
    graph = graph_of(12, cliques(4, 3, weight=20) + between)
    assert [len(clusters_of(level)) for level in levels_of(graph)] == [4, 2, 1]
    assert median_level(graph) == [0] * 6 + [1] * 6


def test_a_utility_is_omnipresent_but_a_core_that_also_uses_the_rest_is_not():
    chain = [(node, node + 1) for node in range(2, 29)]
    utility = [(node, 0) for node in range(2, 30)]
    core = [pair for node in range(2, 20) for pair in ((node, 1), (1, node))]
    assert omnipresent_nodes(30, chain + utility + core) == [0]
    assert omnipresent_nodes(30, chain) == []
