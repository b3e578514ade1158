"""A project's modules and folders, by path and by import name."""

import posixpath
from collections.abc import Iterator
from typing import NamedTuple

from archextract.facts import NOWHERE
from archextract.project import Module, Project
from archextract.sources.limits import is_notebook

_MOST_LINKS = 40
_IMPORTABLE = (".py", ".pyw")
_ADD_ON_MARKS = ("__manifest__.py", "__openerp__.py")


class Target(NamedTuple):
    """What an import finds: a module, or else a namespace package."""

    module: int
    name: str
    root: str | None
    """The root whose modules are preferred below it. None where `name` is a folder's path."""

    @property
    def is_namespace(self) -> bool:
        return self.module == NOWHERE


class ModuleTree:
    def __init__(self, project: Project) -> None:
        self.modules = project.modules
        self.named: dict[str, list[int]] = {}
        self.namespaces: dict[str, dict[str, int]] = {}
        """For each name that has modules below it, one of them for each root."""
        self.notebooks: dict[str, int] = {}
        """By path, without the suffix. No plain import finds them."""
        self.add_ons: set[str] = set()
        """The folders that Odoo imports under `odoo.addons`."""
        self._links = project.imports.links
        self._at: dict[str, int] = {}
        self._folders = {""}
        for index, module in enumerate(self.modules):
            self._take_in(index, module)
        self._folders.update(f for link in self._links for f in folders_above(link))

    def _take_in(self, index: int, module: Module) -> None:
        name, path = module.import_name, stem_of(module)
        if is_notebook(module.path):
            self.notebooks[path] = index
            return
        if module.path.lower().endswith(_IMPORTABLE) or module.path in self._links.values():
            self.named.setdefault(name, []).append(index)
            if module.is_package or path not in self._at:
                self._at[path] = index
        while name := name.rpartition(".")[0]:
            self.namespaces.setdefault(name, {}).setdefault(module.root, index)
        if module.path.endswith(_ADD_ON_MARKS):
            self.add_ons.add(folder_of(module))
        if folder_of(module) not in self._folders:
            self._folders.update(folders_above(module.path))

    def words(self) -> set[str]:
        """All that an import of the project's own modules could start with."""
        paths = (*self._at, *self._folders, *(link.removesuffix(".py") for link in self._links))
        return {*self.named, *self.namespaces, *(path.rpartition("/")[2] for path in paths)}

    def of(self, index: int) -> Target:
        return Target(index, self.modules[index].import_name, self.modules[index].root)

    def at(self, *parts: str) -> Target | None:
        """The package, module or folder at a path without a suffix, through any links."""
        path = self._real(posixpath.join(*parts))
        if path in self._at:
            return self.of(self._at[path])
        return Target(NOWHERE, path, None) if path in self._folders else None

    def has_folder(self, path: str) -> bool:
        return self._real(path) in self._folders

    def _real(self, path: str) -> str:
        for _ in range(_MOST_LINKS if self._links else 0):
            if f"{path}.py" in self._links:
                return self._links[f"{path}.py"].removesuffix(".py")
            link = next((p for p in (path, *folders_above(path)) if p in self._links), None)
            if link is None:
                break
            path = (self._links[link].removeprefix(".") + path[len(link) :]).lstrip("/")
        return path

    def packages_above(self, index: int) -> list[int]:
        """Outermost first."""
        module = self.modules[index]
        folders = list(folders_above(stem_of(module)))[: module.import_name.count(".")]
        found = (self._at.get(folder) for folder in reversed(folders))
        return [each for each in found if each is not None and self.modules[each].is_package]


def folder_of(module: Module) -> str:
    return module.path.rpartition("/")[0]


def stem_of(module: Module) -> str:
    """The path under which `ModuleTree.at` finds it."""
    return folder_of(module) if module.is_package else posixpath.splitext(module.path)[0]


def folders_above(path: str) -> Iterator[str]:
    """Innermost first, down to the project's own."""
    while path:
        path = path.rpartition("/")[0]
        yield path


def is_within(path: str, folder: str) -> bool:
    return not folder or f"{path}/".startswith(f"{folder}/")
