"""Groups a program's modules into named components."""

from bisect import bisect
from collections.abc import Collection, Mapping, Sequence
from types import MappingProxyType
from typing import Literal

from msgspec import Struct

from archextract.clustering.graph import Graph, clusters_of
from archextract.clustering.hierarchy import median_level
from archextract.clustering.omnipresent import OMNIPRESENT, omnipresent_nodes
from archextract.clustering.prefixes import shared_start
from archextract.clustering.search import best_partition
from archextract.components.aside import ASIDE
from archextract.components.dependencies import module_dependencies
from archextract.components.fixed import fixed_groups
from archextract.components.folders import Group, by_folder, folder_of
from archextract.components.names import name_clusters, with_unique_names
from archextract.components.tree import MOST, FolderTree
from archextract.program import Program
from archextract.project import Module

Method = Literal["bunch", "hierarchy", "flat", "packages"]


class Component(Struct, frozen=True):
    name: str
    modules: tuple[int, ...]
    parts: tuple["Component", ...] = ()
    """The components within it, which share out its modules; none if it is small."""


def recover_components(
    program: Program,
    method: Method = "bunch",
    *,
    fixed: Mapping[str, Sequence[str]] = MappingProxyType({}),
    set_aside_omnipresent: bool = False,
    wanted: Collection[str] = (),
) -> tuple[Component, ...]:
    """Every module in exactly one component, sorted by name, with scripts and migrations last.

    `fixed` maps names to patterns. A package that is `wanted` by name does not sink into a part.
    """
    modules = program.project.modules
    dependencies = module_dependencies(program)
    groups = fixed_groups(modules, fixed)
    taken = {index for group in groups for index in group.modules}
    if set_aside_omnipresent:
        aside = [i for i in omnipresent_nodes(len(modules), dependencies.calls) if i not in taken]
        groups += [Group(OMNIPRESENT, tuple(aside))] if aside else []
        taken.update(aside)
    rest = [index for index in range(len(modules)) if index not in taken]
    if method == "bunch":
        tree = FolderTree(modules, dependencies)
        groups = [tree.with_parts(group) for group in groups]
        found = tree.top_level(rest, room=max(1, MOST - len(groups)))
        if sunk := _packages_among(modules, set(wanted) - {g.name for g in (*groups, *found)}):
            fixed = {**fixed, **{name: [name] for name in sunk}}
            return recover_components(
                program, fixed=fixed, set_aside_omnipresent=set_aside_omnipresent
            )
    else:
        left = [modules[index] for index in rest]
        if method == "packages":
            found = by_folder(left)
        else:
            graph = dependencies.among(rest).graph
            search = best_partition if method == "flat" else median_level
            found = name_clusters(left, _with_loners_placed(left, graph, search(graph)))
        found = [Group(g.name, tuple(rest[node] for node in g.modules)) for g in found]
    return _components(modules, groups, found)


def _packages_among(modules: Sequence[Module], names: Collection[str]) -> list[str]:
    return sorted(n for n in names if any(m.import_name.startswith(f"{n}.") for m in modules))


def _components(
    modules: Sequence[Module], given: Sequence[Group], found: Sequence[Group]
) -> tuple[Component, ...]:
    named = with_unique_names(modules, given, found)
    return tuple(
        Component(group.name, group.modules, _components(modules, (), group.parts))
        for group in sorted(named, key=lambda group: (group.name in ASIDE, group.name))
    )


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
