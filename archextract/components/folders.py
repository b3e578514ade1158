"""The packages that modules sit in, as groups to start from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from archextract.project import Module

LOOSE_AT_THE_TOP = "(top level)"


@dataclass(frozen=True)
class Group:
    """Modules under a name that may not be unique yet."""

    name: str
    modules: tuple[int, ...]


def folder_of(module: Module) -> tuple[str, ...]:
    return tuple(module.path.split("/")[:-1])


def folder_name(module: Module, depth: int) -> str:
    """The name of the first `depth` folders on a module's path: dotted if it can be imported."""
    folder = folder_of(module)
    package = module.import_name.split(".")[: None if module.is_package else -1]
    kept = len(package) - (len(folder) - depth)
    if kept > 0:
        return ".".join(package[:kept])
    return "/".join(folder[:depth]) or LOOSE_AT_THE_TOP


def by_folder(modules: Sequence[Module]) -> list[Group]:
    """One group for each folder, of the modules directly in it."""
    folders: dict[tuple[str, ...], list[int]] = {}
    for index, module in enumerate(modules):
        folders.setdefault(folder_of(module), []).append(index)
    return [
        Group(folder_name(modules[members[0]], len(folder)), tuple(members))
        for folder, members in folders.items()
    ]


def split_packages(modules: Sequence[Module], limit: float) -> list[Group]:
    """The outermost packages that hold at most `limit` modules.

    A larger one falls into its subpackages and its own modules, and those, if still too many,
    into single modules.
    """
    groups = []
    pending = [(0, list(range(len(modules))))]
    while pending:
        depth, members = pending.pop()
        inside: dict[str, list[int]] = {}
        own: list[int] = []
        for index in members:
            folder = folder_of(modules[index])
            (inside.setdefault(folder[depth], []) if len(folder) > depth else own).append(index)
        if 1 < len(own) <= limit:
            groups.append(Group(folder_name(modules[own[0]], depth), tuple(own)))
        else:
            groups += [Group(modules[index].name, (index,)) for index in own]
        for below in inside.values():
            if len(below) > limit:
                pending.append((depth + 1, below))
            else:
                groups.append(Group(common_name([modules[i] for i in below]), tuple(below)))
    return sorted(groups, key=lambda group: group.modules)


def common_name(modules: Sequence[Module]) -> str:
    """The name of the innermost folder that holds them all, or of the only module."""
    if len(modules) == 1:
        return modules[0].name
    return folder_name(modules[0], shared_depth(map(folder_of, modules)))


def shared_depth(folders: Iterable[Sequence[str]]) -> int:
    depth = 0
    for parts in zip(*folders, strict=False):
        if len(set(parts)) > 1:
            break
        depth += 1
    return depth
