"""Merges a project's components, or opens them, until they are few enough to work by hand."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import networkx as nx

from reports.analysis.result import ComponentResult, PartResult

_LARGEST_SHARE = 0.5
_MOST_OPENINGS = 12

Calls = Mapping[tuple[str, str], int]
"""By the calling and the called module."""


@dataclass(frozen=True)
class Group:
    """`names` are those of the components, parts or modules in it, the largest first."""

    names: tuple[str, ...]
    modules: frozenset[str]
    parts: tuple["Group", ...] = ()


@dataclass(frozen=True)
class Modules:
    """By module: how many functions it has, and the weight of its entry points."""

    calls: Calls
    sizes: Mapping[str, int]
    entries: Mapping[str, float]

    def size(self, group: Group) -> int:
        return sum(self.sizes[module] for module in group.modules)

    def calls_between(self, groups: Sequence[Group]) -> Counter[tuple[int, int]]:
        home = {module: i for i, group in enumerate(groups) for module in group.modules}
        counts: Counter[tuple[int, int]] = Counter()
        for (caller, callee), count in self.calls.items():
            if caller in home and callee in home and home[caller] != home[callee]:
                counts[home[caller], home[callee]] += count
        return counts


def few_groups(components: Iterable[ComponentResult], modules: Modules, wanted: int) -> list[Group]:
    """At most `wanted` groups. Runs start in the first, which reaches all the others by calls.

    Code that neither calls these nor is called by them is in none.
    """
    units = [_group(component) for component in components]
    best = _connected(units, modules)
    for _ in range(_MOST_OPENINGS):
        largest = max((unit for unit in units if unit.parts), key=modules.size, default=None)
        if largest is None:
            break
        is_dominant = modules.size(largest) > _LARGEST_SHARE * sum(modules.sizes.values())
        if len(best) >= wanted and not is_dominant:
            break
        units = [*(unit for unit in units if unit is not largest), *largest.parts]
        opened = _connected(units, modules)
        best = opened if len(opened) >= min(len(best), wanted) else best
    while len(best) > wanted:
        best = _merge_smallest(best, modules)
    return best


def _group(component: ComponentResult | PartResult) -> Group:
    parts = tuple(map(_group, component.parts))
    if not parts and len(component.members) > 1:
        parts = tuple(Group((module,), frozenset([module])) for module in component.members)
    return Group((component.name,), frozenset(component.members), parts)


def _connected(units: Sequence[Group], modules: Modules) -> list[Group]:
    """What the start does not reach, but calls into what it does, starts runs too, and joins it."""
    graph = nx.DiGraph(list(modules.calls_between(units)))
    if not graph:
        return [max(units, key=modules.size)]

    def importance(unit: int) -> tuple[float, int, int]:
        reach = len(nx.descendants(graph, unit))
        weight = sum(modules.entries.get(module, 0) for module in sorted(units[unit].modules))
        return round(weight * reach, 9), reach, -unit

    start = max(graph, key=importance)
    linked = nx.node_connected_component(graph.to_undirected(), start)
    roots = nx.condensation(graph.subgraph(linked))
    reached = nx.descendants(graph, start)
    heads = {
        min(roots.nodes[root]["members"])
        for root in roots
        if not roots.in_degree(root) and start not in roots.nodes[root]["members"]
    } - reached
    first = _merged([units[start], *(units[i] for i in sorted(heads))], modules)
    return [first, *(units[i] for i in sorted(linked - heads - {start}))]


def _merge_smallest(groups: Sequence[Group], modules: Modules) -> list[Group]:
    """Into the group that it has most calls with, for that one's size, so that none takes all."""
    calls, sizes = modules.calls_between(groups), [modules.size(group) for group in groups]
    small = min(range(len(groups)), key=lambda i: sizes[i])
    partner = max(
        (i for i in range(len(groups)) if i != small),
        key=lambda i: (calls[small, i] + calls[i, small]) / sizes[i],
    )
    kept, gone = sorted((small, partner))
    union = _merged([groups[partner], groups[small]], modules)
    return [union if i == kept else group for i, group in enumerate(groups) if i != gone]


def _merged(groups: Sequence[Group], modules: Modules) -> Group:
    ranked = sorted(groups, key=lambda group: -modules.size(group))
    names = tuple(name for group in ranked for name in group.names)
    return Group(names, frozenset().union(*(group.modules for group in groups)))
