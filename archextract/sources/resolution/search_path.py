"""The folders in which a module's imports are looked for: what `sys.path` holds when it runs."""

import posixpath
from functools import cached_property
from typing import NamedTuple

from archextract.project import Module, PathChange, Project
from archextract.sources.resolution.tree import ModuleTree, folder_of, folders_above, is_within

_ASIDE = frozenset(
    {"example", "examples", "sample", "samples", "demo", "demos", "doc", "docs", "tutorials"}
    | {"bench", "benchmarks", "test", "tests", "fixtures", "notebooks"}
)
_LIBRARIES = ("src", "lib", "libs", "common", "shared", "modules", "python")
"""Folders of loose modules that are there to be imported."""


class _Added(NamedTuple):
    folder: str
    change: PathChange


class SearchPath:
    def __init__(self, project: Project, tree: ModuleTree) -> None:
        self._tree = tree
        self._modules = project.modules
        self._setting = project.imports
        self._added: dict[int, list[_Added]] = {}
        for index, module in enumerate(self._modules):
            for change in module.facts.loading.path_changes:
                if (folder := self._folder_for(module, change)) is not None:
                    self._added.setdefault(index, []).append(_Added(folder, change))
        self._inherited: dict[int, list[int]] = {}

    @property
    def is_changed(self) -> bool:
        return bool(self._added)

    def _folder_for(self, module: Module, change: PathChange) -> str | None:
        """The working folder is taken to be the nearest from which the path leads to modules."""
        if change.folder.startswith("/"):  # on another machine, so only its end can agree
            parts = change.folder.split("/")
            ends = ("/".join(parts[start:]) for start in range(1, len(parts)))
            return next(filter(self._tree.has_folder, ends), None)
        starts = [folder_of(module)] if change.from_file else list(folders_above(module.path))
        if change.folder == "." and not (change.from_file or module.facts.cells):
            return ""  # a script's own folder is on the path already
        paths = (posixpath.normpath(posixpath.join(start, change.folder)) for start in starts)
        return next(filter(self._tree.has_folder, ("" if p == "." else p for p in paths)), None)

    def near(self, importer: int, name: str) -> list[str]:
        """The folders that are on the path whenever this module runs, in order."""
        module = self._modules[importer]
        folders = [module.root] if _lies_in_root(module) else []
        if module.is_loose or _imports_implicitly(module):
            folders.insert(0, folder_of(module))
        for changer in self._changers_for(importer):
            for folder, change in self._added[changer]:
                is_in_time = changer != importer or name not in change.imported_before
                folders.insert(0 if change.comes_first and is_in_time else len(folders), folder)
        return folders

    def _changers_for(self, importer: int) -> list[int]:
        """Its packages, the modules that it imports, and itself, as far as they change the path."""
        if self._added and importer not in self._inherited:
            above = self._tree.packages_above(importer)
            imported = [c for c in self._added if self._imports(importer, c)]
            ordered = dict.fromkeys([*above, *imported, importer])
            self._inherited[importer] = [index for index in ordered if index in self._added]
        return self._inherited.get(importer, [])

    def _imports(self, importer: int, imported: int) -> bool:
        one, other = self._modules[importer], self._modules[imported]
        names = [other.import_name] if one.root == other.root or not other.is_loose else []
        if folder_of(one) == folder_of(other):
            names.append("." + other.import_name.rpartition(".")[2])
        starts = tuple(f"{name}." for name in names)
        return importer != imported and any(f"{n}.".startswith(starts) for n in one.facts.imports)

    def likely(self, importer: int, name: str) -> list[str]:
        """The folders that are on the path when some of the project's programs run this module."""
        module, folders = self._modules[importer], []
        if name not in self._setting.outside_names:
            folders += [f for f in folders_above(module.path) if f in self._setting.run_folders]
            if not module.is_loose and module.import_name.partition(".")[0] in self._python2:
                folders.append(folder_of(module))  # Python 2 that happens to parse as 3
        choices = {c: f for c in self._added if (f := self._choice(c, module, name)) is not None}
        if len(set(choices.values())) > 1:
            choices = {c: folder for c, folder in choices.items() if self._imports(c, importer)}
        agreed = set(choices.values())
        return [*folders, *agreed] if len(agreed) == 1 else folders

    def _choice(self, changer: int, importer: Module, name: str) -> str | None:
        """Where the name is found among the folders that this module adds."""
        home = folder_of(self._modules[changer])
        if _is_aside(home, importer):
            return None
        folders: list[str] = []
        for folder, change in self._added[changer]:
            if folder != home or name not in self._setting.outside_names:
                folders.insert(0 if change.comes_first else len(folders), folder)
        return next((folder for folder in folders if self._tree.at(folder, name)), None)

    @cached_property
    def _python2(self) -> set[str]:
        return {m.import_name.partition(".")[0] for m in self._modules if _imports_implicitly(m)}

    def may_reach(self, importer: Module, other: Module) -> bool:
        """Whether `other` may be installed or on `PYTHONPATH`, for nothing shows that it is."""
        name, setting = other.import_name.partition(".")[0], self._setting
        if other.root == importer.root:
            return posixpath.join(other.root, name) not in self._tree.add_ons
        if _is_aside(other.root, importer) or self._is_in_add_on(other):
            return False
        is_around, is_declared = (
            is_within(importer.path, other.root),
            other.root in setting.declared_roots,
        )
        if name in setting.outside_names:
            return not other.is_loose and (is_around or is_declared)
        if not other.is_loose or is_around or name in setting.distributions:
            return True
        return (is_declared or importer.is_loose) and other.root.rpartition("/")[2] in _LIBRARIES

    def _is_in_add_on(self, module: Module) -> bool:
        return not self._tree.add_ons.isdisjoint(folders_above(module.path))


def _lies_in_root(module: Module) -> bool:
    """Not so where its name starts above the analysed folder, or packaging gives it another."""
    top = posixpath.join(module.root, module.import_name.partition(".")[0])
    return module.is_loose or module.path.startswith(f"{top}/")


def _imports_implicitly(module: Module) -> bool:
    return module.facts.python2 and "__future__.absolute_import" not in module.facts.imports


def _is_aside(folder: str, importer: Module) -> bool:
    """It is among examples, documents or tests, and the importer is not."""
    return any(
        above.rpartition("/")[2] in _ASIDE and not is_within(importer.path, above)
        for above in (folder, *folders_above(folder))
    )
