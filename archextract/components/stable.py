"""The default grouping: the packages, merged to a readable number and corrected by clear gains.

It is built so that a new module leaves the others alone. One that nothing uses yet has no say in
where they go, and a new component starts empty and fills as the project grows.
"""

import math
from collections import Counter
from collections.abc import Sequence

from archextract.clustering.climbing import climb_by_clear_gains
from archextract.clustering.graph import clusters_of, without
from archextract.clustering.merging import Seed, merge_smallest
from archextract.components.dependencies import ModuleDependencies
from archextract.components.folders import Group, folder_of
from archextract.components.misplaced import misplaced_modules
from archextract.components.names import bulk_of
from archextract.components.splitting import AS_DRAWN, Splitter
from archextract.project import Module

FEWEST, MOST = 5, 30
ESTABLISHED = 2
"""The clients that put a single module on a par with a package as an anchor."""
LEAST_BULK_PER_MODULE = 50
"""Keeps a package of many slight modules from being merged, which would move them all at once."""


def stable_groups(
    modules: Sequence[Module], dependencies: ModuleDependencies, total: int, taken: int
) -> list[Group]:
    """Groups the modules that are left of `total`, when `taken` components already exist."""
    splitter = Splitter(modules, dependencies, total)
    start, capacity = splitter.groups(), splitter.capacity
    if len(start) <= min(AS_DRAWN, MOST - taken):
        rooms = [capacity] * len(start)
    else:
        packages = sum(len(group.modules) > 1 for group in start)
        rooms = _rooms(len(modules), packages, capacity)[: max(1, MOST - taken)]

    used = {supplier for _, supplier in dependencies.calls}
    settled = without(dependencies.graph, set(range(len(modules))) - used)
    seeds = _seeds(modules, start, dependencies)
    anchors = merge_smallest(dependencies.graph, settled, dependencies.calls, seeds, rooms)
    home = {node: a for seed, a in zip(seeds, anchors, strict=True) for node in seed.nodes}

    # A script stays above what it uses: moved to the component that it calls most, it adds cycles.
    singles = used & {group.modules[0] for group in start if len(group.modules) == 1}
    misplaced = {misplaced.module for misplaced in misplaced_modules(modules, dependencies)}
    staying = {max(seeds[a].nodes, key=lambda node: bulk_of(modules[node])) for a in set(anchors)}
    labels = [home[node] for node in range(len(modules))]
    for graph, movable in ((settled, singles), (dependencies.graph, misplaced)):
        labels = climb_by_clear_gains(graph, labels, sorted(movable - staying), capacity)
    return [Group(start[labels[nodes[0]]].name, tuple(nodes)) for nodes in clusters_of(labels)]


def _rooms(size: int, packages: int, capacity: float) -> list[float]:
    """One for each component, about the square root of `size`: the most modules that it takes.

    The newest starts with room for one, and gains a place with each module that is added.
    """
    full = max(FEWEST, min(packages, AS_DRAWN - 1))
    growing = range(full, math.ceil(math.sqrt(size)))
    return [capacity] * full + [min(capacity, size - before**2) for before in growing]


def _seeds(
    modules: Sequence[Module], start: Sequence[Group], dependencies: ModuleDependencies
) -> list[Seed]:
    """Ranked by the code in use, so that no newcomer, however large, displaces an anchor."""
    used = {supplier for _, supplier in dependencies.calls}
    clients = Counter(supplier for client, supplier in dependencies.calls if client in used)
    seeds = []
    for group in start:
        members = group.modules
        if len(members) == 1:
            standing = min(ESTABLISHED, clients[members[0]]) + (members[0] in used)
            rank = standing, bulk_of(modules[members[0]])
        else:
            code = sum(bulk_of(modules[index]) for index in members if clients[index])
            rank = ESTABLISHED + 1, max(code, LEAST_BULK_PER_MODULE * (len(members) - 1))
        folder = min((folder_of(modules[index]) for index in members), key=len)
        seeds.append(Seed(members, rank, folder, group.name.rpartition(".")[2]))
    return seeds
