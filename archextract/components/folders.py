"""The packages that modules sit in, as groups to start from."""

from collections.abc import Sequence
from dataclasses import dataclass

from archextract.clustering.prefixes import shared_start
from archextract.project import Module

LOOSE_AT_THE_TOP = "(top level)"

Folder = tuple[str, ...]


@dataclass(frozen=True)
class Group:
    """Modules under a name that may not be unique yet."""

    name: str
    modules: tuple[int, ...]
    parts: tuple["Group", ...] = ()


def folder_of(module: Module) -> Folder:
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
    folders: dict[Folder, list[int]] = {}
    for index, module in enumerate(modules):
        folders.setdefault(folder_of(module), []).append(index)
    return [
        Group(folder_name(modules[members[0]], len(folder)), tuple(members))
        for folder, members in folders.items()
    ]


def common_name(modules: Sequence[Module]) -> str:
    """The name of the innermost folder that holds them all, or of the only module."""
    if len(modules) == 1:
        return modules[0].name
    return folder_name(modules[0], shared_start(map(folder_of, modules)))
