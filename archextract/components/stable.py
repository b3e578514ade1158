"""The default grouping: the packages, merged to a readable number and corrected by clear gains."""

import math
from collections.abc import Sequence

from archextract.clustering.climbing import climb_by_clear_gains
from archextract.clustering.graph import clusters_of
from archextract.clustering.merging import Seed, merge_smallest
from archextract.components.dependencies import ModuleDependencies
from archextract.components.folders import Group, folder_of, split_packages
from archextract.components.misplaced import misplaced_modules
from archextract.components.names import bulk_of
from archextract.project import Module

COUNTS = (5, 8, 11, 15, 20, 25, 30)
"""The count moves in steps, so that adding a module seldom changes it."""
SMALL_PACKAGE = 12
"""One of this many modules is split only if it is most of the project."""
LEAST_BULK_PER_MODULE = 50
"""Keeps a package of many slight modules from being merged, which would move them all at once."""


def stable_groups(
    modules: Sequence[Module], dependencies: ModuleDependencies, total: int, taken: int
) -> list[Group]:
    """Groups the modules that are left of `total`, when `taken` components already exist."""
    limit = max(total / 4, min(SMALL_PACKAGE, 0.6 * total))
    capacity = max(total / 3, limit)
    count = min(COUNTS, key=lambda count: abs(count - math.sqrt(len(modules))))
    count = max(1, min(count, COUNTS[-1] - taken))

    start = split_packages(modules, limit)
    bulk = [bulk_of(module) for module in modules]
    seeds = _seeds(modules, start, bulk)
    anchors = merge_smallest(
        dependencies.graph, dependencies.calls, seeds, count=count, capacity=capacity
    )
    home = {
        node: anchor for seed, anchor in zip(seeds, anchors, strict=True) for node in seed.nodes
    }

    # A script stays above what it uses: moved to the component that it calls most, it adds cycles.
    used = {supplier for _, supplier in dependencies.calls}
    movable = used & {group.modules[0] for group in start if len(group.modules) == 1}
    movable |= {misplaced.module for misplaced in misplaced_modules(modules, dependencies)}
    movable -= {max(seeds[anchor].nodes, key=bulk.__getitem__) for anchor in set(anchors)}
    labels = climb_by_clear_gains(
        dependencies.graph, [home[node] for node in range(len(modules))], sorted(movable), capacity
    )
    return [Group(start[labels[nodes[0]]].name, tuple(nodes)) for nodes in clusters_of(labels)]


def _seeds(modules: Sequence[Module], start: Sequence[Group], bulk: Sequence[int]) -> list[Seed]:
    seeds = []
    for group in start:
        folder = min((folder_of(modules[node]) for node in group.modules), key=len)
        code = sum(bulk[node] for node in group.modules)
        least = LEAST_BULK_PER_MODULE * (len(group.modules) - 1)
        seeds.append(Seed(group.modules, max(code, least), folder))
    return seeds
