"""Names for components, taken from their members."""

from collections import Counter
from collections.abc import Sequence
from itertools import count

from archextract.components.folders import Group, folder_name, folder_of
from archextract.project import Module

RESERVED_NAME = "END"
"""Where a chain ends, so no component's name."""


def bulk_of(module: Module) -> int:
    """How much code it holds. Unlike lines, this ignores comments, layout and tables of data."""
    return 1 + sum(function.metrics.names for function in module.facts.functions)


def name_clusters(modules: Sequence[Module], clusters: Sequence[Sequence[int]]) -> list[Group]:
    """After the outermost package that shares most members with it, or else its largest module."""
    everywhere = _folder_counts(modules)
    groups = []
    for cluster in clusters:
        members = [modules[index] for index in cluster]
        name = max(members, key=bulk_of).name
        for folder, held in sorted(_folder_counts(members).items(), key=lambda item: len(item[0])):
            if held > 1 and 2 * held > max(len(members), everywhere[folder]):
                inside = next(m for m in members if folder_of(m)[: len(folder)] == folder)
                name = folder_name(inside, len(folder))
                break
        groups.append(Group(name, tuple(cluster)))
    return groups


def _folder_counts(modules: Sequence[Module]) -> Counter[tuple[str, ...]]:
    folders = map(folder_of, modules)
    return Counter(folder[: end + 1] for folder in folders for end in range(len(folder)))


def with_unique_names(
    modules: Sequence[Module], given: Sequence[Group], found: Sequence[Group]
) -> list[Group]:
    """The given groups keep their names. A found one whose name is in use adds where it is."""
    uses = Counter([RESERVED_NAME, *(group.name for group in (*given, *found))])
    groups = list(given)
    for group in found:
        name = group.name
        if uses[name] > 1:
            largest = max((modules[index] for index in group.modules), key=bulk_of)
            forms = (f"{name} ({largest.path}{'+' * extra})" for extra in count())
            name = next(form for form in forms if form not in uses)
            uses[name] = 1
        groups.append(Group(name, group.modules, group.parts))
    return groups
