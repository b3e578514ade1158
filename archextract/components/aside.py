"""Migrations and stand-alone scripts: one component each, wherever they lie."""

from collections.abc import Sequence

from archextract.components.dependencies import ModuleDependencies
from archextract.components.folders import Group, common_name, folder_of
from archextract.components.names import bulk_of
from archextract.entries.places import is_beside_product, is_migration
from archextract.entries.programs import has_main_guard
from archextract.project import Module

MIGRATIONS, SCRIPTS = ASIDE = "(migrations)", "(scripts)"
LARGEST_SCRIPT = 0.1
"""Of the project's code. A larger one is the product itself."""


def groups_aside(
    modules: Sequence[Module], dependencies: ModuleDependencies, members: Sequence[int]
) -> list[Group]:
    migrations = _migrations(modules, members)
    scripts = _scripts(modules, dependencies, [i for i in members if i not in migrations])
    return [
        Group(_name(name, [modules[i] for i in found]), tuple(sorted(found)))
        for name, found in ((MIGRATIONS, migrations), (SCRIPTS, scripts))
        if found
    ]


def _name(kind: str, modules: Sequence[Module]) -> str:
    """A lone script, or a folder that is theirs by its name, says more than the kind."""
    folders = set(map(folder_of, modules))
    has_own_folder = len(folders) == 1 and any(map(is_beside_product, modules))
    return common_name(modules) if has_own_folder or len(modules) == 1 else kind


def _migrations(modules: Sequence[Module], members: Sequence[int]) -> set[int]:
    """With the `__init__.py` of their folders, and of an application that has none yet."""
    found = {index for index in members if is_migration(modules[index])}
    if not found:
        return found
    folders = {folder_of(modules[index]) for index in found}
    return found | {
        index
        for index in members
        if (module := modules[index]).is_package
        and len(module.facts.functions) == 1
        and (folder_of(module) in folders or module.path.endswith("/migrations/__init__.py"))
    }


def _scripts(
    modules: Sequence[Module], dependencies: ModuleDependencies, members: Sequence[int]
) -> set[int]:
    """Modules in no package that the product does not use."""
    limit = LARGEST_SCRIPT * sum(bulk_of(modules[index]) for index in members)
    loose = [index for index in members if modules[index].is_loose]
    beside = {index for index in loose if is_beside_product(modules[index])}
    if len(beside) == len(members):
        beside = set()
    has_packages = len(loose) < len(members)
    alone = {
        index
        for index in loose
        if not dependencies.clients[index]
        and bulk_of(modules[index]) < limit
        and (has_packages or has_main_guard(modules[index]))
    }
    scripts = beside | alone
    return {index for index in scripts if dependencies.clients[index] <= scripts}
