"""Groups a program's modules into named components."""

from bisect import bisect
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Literal

from msgspec import Struct

from archextract.clustering.graph import Graph, clusters_of
from archextract.clustering.hierarchy import median_level
from archextract.clustering.omnipresent import OMNIPRESENT, omnipresent_nodes
from archextract.clustering.prefixes import shared_start
from archextract.clustering.search import best_partition
from archextract.components.dependencies import module_dependencies
from archextract.components.fixed import fixed_groups
from archextract.components.folders import Group, by_folder, folder_of
from archextract.components.names import name_clusters, with_unique_names
from archextract.components.stable import stable_groups
from archextract.program import Program
from archextract.project import Module

Method = Literal["bunch", "hierarchy", "flat", "packages"]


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
    left, between = [modules[index] for index in rest], dependencies.among(rest)
    if method == "bunch":
        found = stable_groups(left, between, total=len(modules), taken=len(groups))
    elif method == "packages":
        found = by_folder(left)
    else:
        search = best_partition if method == "flat" else median_level
        found = name_clusters(left, _with_loners_placed(left, between.graph, search(between.graph)))
    found = [Group(group.name, tuple(rest[node] for node in group.modules)) for group in found]
    named = with_unique_names(modules, groups, found)
    return tuple(Component(g.name, g.modules) for g in sorted(named, key=lambda g: g.name))


def _with_loners_placed(
    modules: Sequence[Module], graph: Graph, labels: Sequence[int]
) -> list[list[int]]:
    """A module without ties scores the same anywhere, so it joins the nearest in the folders."""
    tied = [node for node, ties in enumerate(graph.ties) if ties]
    if not tied:
        return [list(group.modules) for group in by_folder(modules)]
    placed = list(labels)
    for node, module in enumerate(modules):
        if not graph.ties[node]:
            after = bisect(tied, node)
            nearest = max(
                tied[max(0, after - 1) : after + 1],
                key=lambda other: shared_start((folder_of(module), folder_of(modules[other]))),
            )
            placed[node] = labels[nearest]
    return clusters_of(placed)
