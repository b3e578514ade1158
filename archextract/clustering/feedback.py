"""The minimum feedback arc set of a small directed graph, which networkx does not offer."""

import random
from collections.abc import Mapping, Sequence

Weights = Mapping[tuple[int, int], int]

EXACT_UP_TO = 12
_ORDERING_STEPS = 150_000


def lightest_cut(nodes: Sequence[int], weights: Weights) -> list[tuple[int, int]]:
    """The edges of least total weight whose removal leaves no cycle among the nodes.

    They are those that point backwards in the best order of the nodes. Finding it is NP-hard,
    so the answer is exact for up to EXACT_UP_TO nodes, and a local search's best beyond.
    """
    matrix = [[weights.get((a, b), 0) for b in nodes] for a in nodes]
    order = _exact_order(matrix) if len(nodes) <= EXACT_UP_TO else _searched_order(matrix)
    return sorted(
        (nodes[a], nodes[b]) for place, a in enumerate(order) for b in order[:place] if matrix[a][b]
    )


def _exact_order(matrix: list[list[int]]) -> list[int]:
    """Dynamic programming over the sets of nodes that come first."""
    into_set = []
    for row in matrix:
        sums = [0]
        for weight in row:
            sums += [total + weight for total in sums]
        into_set.append(sums)
    cost, last = [0], [0]
    for placed in range(1, 1 << len(matrix)):
        least, node = min(
            (cost[placed ^ 1 << node] + sums[placed], node)
            for node, sums in enumerate(into_set)
            if placed >> node & 1
        )
        cost.append(least)
        last.append(node)
    order, placed = [], len(cost) - 1
    while placed:
        order.append(last[placed])
        placed ^= 1 << last[placed]
    return order[::-1]


def _searched_order(matrix: list[list[int]]) -> list[int]:
    """Iterated local search: displace some runs of nodes, then settle each in its best place."""
    size, rng = len(matrix), random.Random(0)
    surplus = [[matrix[a][b] - matrix[b][a] for b in range(size)] for a in range(size)]
    best = _heaviest_first_order(matrix)
    _settle(best, surplus)
    least = _backward_weight(best, matrix)
    for _ in range(_ORDERING_STEPS // (4 * size * size)):
        order = best.copy()
        for _ in range(2):
            start, middle, end = sorted(rng.sample(range(size + 1), 3))
            order[start:end] = order[middle:end] + order[start:middle]
        _settle(order, surplus)
        if (weight := _backward_weight(order, matrix)) <= least:
            best, least = order, weight
    return best


def _heaviest_first_order(matrix: list[list[int]]) -> list[int]:
    """An order that keeps each edge, from the heaviest down, unless it would close a cycle."""
    nodes = range(len(matrix))
    reach = [1 << node for node in nodes]
    for _, a, b in sorted((-matrix[a][b], a, b) for a in nodes for b in nodes if matrix[a][b]):
        if not (reach[b] >> a & 1 or reach[a] >> b & 1):
            reach = [bits | reach[b] if bits >> a & 1 else bits for bits in reach]
    return sorted(nodes, key=lambda node: -reach[node].bit_count())


def _settle(order: list[int], surplus: list[list[int]]) -> None:
    improved = True
    while improved:
        improved = False
        for node in order.copy():
            place, row = order.index(node), surplus[node]
            del order[place]
            costs, cost = [0], 0
            for other in order:
                cost += row[other]
                costs.append(cost)
            if (least := min(costs)) < costs[place]:
                place, improved = costs.index(least), True
            order.insert(place, node)


def _backward_weight(order: list[int], matrix: list[list[int]]) -> int:
    return sum(matrix[a][b] for place, a in enumerate(order) for b in order[:place])
