"""Groups a program's modules into named components."""

import math
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Literal

from msgspec import Struct

from archextract.clustering.graph import Graph, clusters_of, graph_of
from archextract.clustering.hierarchy import median_level
from archextract.clustering.omnipresent import OMNIPRESENT, omnipresent_nodes
from archextract.clustering.search import best_partition
from archextract.clustering.stable import climb, merge_smallest
from archextract.components.dependencies import module_dependencies
from archextract.components.fixed import RESERVED_NAME, fixed_groups
from archextract.components.folders import Group, by_folder, folder_of, shared_depth, split_packages
from archextract.program import Program
from archextract.project import Module

Method = Literal["bunch", "hierarchy", "flat", "packages"]

MOST_COMPONENTS = 30


class Component(Struct, frozen=True):
    name: str
    modules: tuple[int, ...]


def recover_components(
    program: Program,
    method: Method = "bunch",
    *,
    fixed: Mapping[str, Sequence[str]] = MappingProxyType({}),
    set_aside_omnipresent: bool = False,
) -> tuple[Component, ...]:
    """Every module in exactly one component, sorted by name. `fixed` maps names to patterns."""
    modules = program.project.modules
    dependencies = module_dependencies(program)
    groups = fixed_groups(modules, fixed)
    taken = {index for group in groups for index in group.modules}
    if set_aside_omnipresent:
        aside = [i for i in omnipresent_nodes(len(modules), dependencies.calls) if i not in taken]
        groups += [Group(OMNIPRESENT, tuple(aside))] if aside else []
        taken.update(aside)
    rest = [index for index in range(len(modules)) if index not in taken]
    place = {index: node for node, index in enumerate(rest)}
    graph = graph_of(
        len(rest),
        (
            (place[a], place[b], len(calls))
            for (a, b), calls in dependencies.calls.items()
            if a in place and b in place
        ),
    )
    found = _search([modules[i] for i in rest], graph, method, MOST_COMPONENTS - len(groups))
    groups += [Group(group.name, tuple(rest[node] for node in group.modules)) for group in found]
    names, components = {RESERVED_NAME}, []
    for group in groups:
        name = group.name if group.name not in names else modules[group.modules[0]].path
        names.add(name)
        components.append(Component(name, group.modules))
    return tuple(sorted(components, key=lambda component: component.name))


def _search(modules: Sequence[Module], graph: Graph, method: Method, most: int) -> list[Group]:
    size = len(modules)
    if method == "packages":
        return by_folder(modules, range(size))
    bulk = [1.0 + module.facts.lines for module in modules]
    if method != "bunch":
        labels = best_partition(graph) if method == "flat" else median_level(graph)
        return [
            Group(modules[max(nodes, key=bulk.__getitem__)].name, tuple(nodes))
            for nodes in clusters_of(labels)
        ]
    start = split_packages(modules, range(size), size / 4)
    home = {node: label for label, group in enumerate(start) for node in group.modules}
    folders = [folder_of(modules[group.modules[0]]) for group in start]
    capacity = max(1, int(0.3 * size))
    labels = merge_smallest(
        graph,
        [home[node] for node in range(size)],
        bulk,
        lambda a, b: shared_depth((folders[a], folders[b])),
        count=max(1, min(most, max(5, round(math.sqrt(size))))),
        capacity=capacity,
    )
    labels = climb(graph, labels, {start[label].modules[0] for label in labels}, capacity)
    return [Group(start[labels[nodes[0]]].name, tuple(nodes)) for nodes in clusters_of(labels)]
