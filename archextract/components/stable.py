"""The default grouping: the packages, merged to a readable number and corrected by clear gains."""

import math
from collections.abc import Sequence

from archextract.clustering.climbing import climb_by_clear_gains
from archextract.clustering.graph import clusters_of
from archextract.clustering.merging import Seed, merge_smallest
from archextract.components.dependencies import ModuleDependencies
from archextract.components.folders import Group, folder_name, folder_of, split_packages
from archextract.components.misplaced import misplaced_modules
from archextract.components.names import bulk_of
from archextract.project import Module

COUNTS = (5, 8, 11, 15, 20, 25, 30)
"""The count moves in steps, so that adding a module seldom changes it."""
SMALL_PACKAGE = 12
"""One of this many modules is split only if it is most of the project."""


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
    merged = merge_smallest(dependencies.graph, seeds, count=count, capacity=capacity)
    labels = [0] * len(modules)
    for label, group in enumerate(merged):
        for node in (node for seed in group for node in seeds[seed].nodes):
            labels[node] = label

    largest = [max(group, key=lambda seed: seeds[seed].bulk) for group in merged]
    movable = {group.modules[0] for group in start if len(group.modules) == 1}
    movable |= {misplaced.module for misplaced in misplaced_modules(modules, dependencies)}
    movable -= {max(seeds[seed].nodes, key=bulk.__getitem__) for seed in largest}
    labels = climb_by_clear_gains(dependencies.graph, labels, sorted(movable), capacity)

    names = [
        _parent_name(modules, [seeds[s] for s in group], seeds[seed]) or start[seed].name
        for group, seed in zip(merged, largest, strict=True)
    ]
    return [Group(names[labels[nodes[0]]], tuple(nodes)) for nodes in clusters_of(labels)]


def _seeds(modules: Sequence[Module], start: Sequence[Group], bulk: Sequence[int]) -> list[Seed]:
    seeds = []
    for group in start:
        folder = min((folder_of(modules[node]) for node in group.modules), key=len)
        seeds.append(Seed(group.modules, sum(bulk[node] for node in group.modules), folder))
    return seeds


def _parent_name(modules: Sequence[Module], seeds: Sequence[Seed], largest: Seed) -> str | None:
    """A package that has gathered several of its subpackages gives its name to them all."""
    parent = largest.family[:-1]
    children = {seed.family for seed in seeds if seed.family and seed.family[:-1] == parent}
    own = [modules[node] for seed in seeds if seed.family == parent for node in seed.nodes]
    if len(children) > 2 and any(module.is_package for module in own):
        return folder_name(own[0], len(parent))
    return None
