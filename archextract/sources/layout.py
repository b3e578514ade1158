"""The name under which each file is imported.

Python leaves that to `sys.path`, which no file states. So it is worked out from the packaging
files, the `__init__.py` files and, where those leave a choice, the project's own imports.
"""

import os
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from archextract.project import FileFacts, ImportSetting, Module
from archextract.sources.discovery.kinds import SOURCE_SUFFIXES, suffix_of
from archextract.sources.limits import is_notebook
from archextract.sources.packaging.read import Packaging
from archextract.sources.resolution.outsiders import outside_names

Folder = tuple[str, ...]

_MOST_NAMESPACES_ABOVE = 2
_PROGRAMS = frozenset(
    {"__main__", "main", "app", "manage", "run", "server", "wsgi", "asgi"}
    | {"handler", "lambda_function", "streamlit_app"}
)


@dataclass(frozen=True)
class _Home:
    """Where a folder's modules are imported from, and the package that they are in."""

    root: Folder
    package: tuple[str, ...] = ()
    is_declared: bool = False
    """It is an import root for certain, so that a folder in it is likely a package."""


class _Import(NamedTuple):
    """An absolute import, known by its first name."""

    folder: Folder
    path: str
    """Of the file that has it."""
    second: str


def name_modules(
    folder: Path, files: Mapping[str, FileFacts], packages: Iterable[str], packaging: Packaging
) -> tuple[tuple[Module, ...], ImportSetting]:
    layout = _Layout(folder, files, packages, packaging)
    placed = {path: layout.place(path) for path in sorted(files)}
    names = _unique_names({path: name for path, (name, _) in placed.items()})
    modules = tuple(
        Module(
            name=names[path],
            import_name=import_name,
            path=path,
            root="/".join(home.root[len(folder.parts) :]),
            is_package=bool(home.package) and _stem(path) == "__init__",
            is_loose=not home.package,
            facts=files[path],
        )
        for path, (import_name, home) in placed.items()
    )
    return modules, layout.setting(packaging)


class _Layout:
    """Folders are absolute here, because a package's name may start above the analysed one."""

    def __init__(
        self,
        folder: Path,
        files: Mapping[str, FileFacts],
        packages: Iterable[str],
        packaging: Packaging,
    ) -> None:
        self._top = folder.parts
        self._packages = {self._folder(path) for path in packages}
        self._projects = {self._folder(path) for path in packaging.projects}
        self._declared = {self._folder(path): name for path, name in packaging.roots.items()}
        self._children: dict[Folder, set[str]] = defaultdict(set)
        self._files = files
        self._outside = outside_names(files, packaging)
        self._imports: dict[str, list[_Import]] = defaultdict(list)
        self._second_names: dict[str, Counter[str]] = defaultdict(Counter)
        self._installed = {re.split("[.:]", entry.target)[0] for entry in packaging.entries}
        """The packages that declared scripts are run from."""
        self._run_folders: set[Folder] = set()
        self._reached_relatively: set[Folder] = set()
        for path, facts in files.items():
            self._take_in(path, facts.imports)
        self._take_in_names(self._top, "", (e.target.split(":")[0] for e in packaging.entries))
        start = self._start(folder)
        self._homes = {start: _Home(start)}

    def _folder(self, path: str) -> Folder:
        return (*self._top, *path.split("/")[:-1])

    def _take_in(self, path: str, imports: Iterable[str]) -> None:
        folder = self._folder(path)
        parts = (*folder, _stem(path))
        for end in range(1, len(parts) - is_notebook(path)):
            self._children[parts[:end]].add(parts[end])
        self._take_in_names(folder, path, imports)

    def _take_in_names(self, folder: Folder, path: str, imports: Iterable[str]) -> None:
        for name in imports:
            first, _, rest = name.partition(".")
            if not first:
                level = min(len(name) - len(name.lstrip(".")), len(folder))
                self._reached_relatively.update(folder[: len(folder) - up] for up in range(level))
            elif first not in sys.stdlib_module_names:
                second = rest.partition(".")[0]
                self._imports[first].append(_Import(folder, path, second))
                self._second_names[first][second] += 1

    def _start(self, folder: Path) -> Folder:
        """The nearest folder around the analysed one that is in no package."""
        start = folder
        if self._top in self._projects and self._top not in self._packages:
            return self._top[:-1]
        for above in folder.parents:
            if not os.path.lexists(above / "__init__.py") or above == above.parent:
                break
            self._packages.add(above.parts)
            start = above
        for above in list(start.parents)[:_MOST_NAMESPACES_ABOVE]:
            if start.parts in self._packages and self._is_named_in_imports(above.parts):
                start = above
        return start.parts[:-1]

    def place(self, path: str) -> tuple[str, _Home]:
        home, stem = self._home(self._folder(path)), _stem(path)
        if is_notebook(path):  # it runs in its own folder, and is in no package
            home = _Home(self._folder(path))
        parts = home.package if home.package and stem == "__init__" else (*home.package, stem)
        return ".".join(part.replace(".", "_") for part in parts), home

    def setting(self, packaging: Packaging) -> ImportSetting:
        """Once all files are placed."""
        homes = self._homes.items()
        roots = {
            home.root for folder, home in homes if home.is_declared or folder in self._declared
        }
        return ImportSetting(
            declared_roots=self._relative(roots | self._projects),
            run_folders=self._relative(self._run_folders),
            outside_names=self._outside,
            distributions=frozenset(packaging.distributions),
        )

    def _relative(self, folders: Iterable[Folder]) -> frozenset[str]:
        top = len(self._top)
        return frozenset("/".join(folder[top:]) for folder in folders if len(folder) >= top)

    def _home(self, folder: Folder) -> _Home:
        known = next(end for end in range(len(folder), -1, -1) if folder[:end] in self._homes)
        for end in range(known + 1, len(folder) + 1):
            self._homes[folder[:end]] = self._decide(folder[:end], self._homes[folder[: end - 1]])
        return self._homes[folder]

    def _decide(self, folder: Folder, parent: _Home) -> _Home:
        name = folder[-1]
        as_package = _Home(parent.root, (*parent.package, name))
        if self._declared.get(folder):
            package = tuple(self._declared[folder].split("."))
            is_in_place = folder[-len(package) :] == package
            return _Home(folder[: -len(package)] if is_in_place else folder, package)
        if folder in self._declared:
            return _Home(folder, is_declared=True)
        if name == "src" and not parent.package and len(folder) > len(self._top):
            return as_package if self._is_src_a_package(folder) else _Home(folder, is_declared=True)
        if (folder in self._packages or parent.package) and self._is_run_inside(folder, parent):
            self._run_folders.add(folder)
        if folder in self._packages:
            return _Home(folder) if self._has_stray_init(folder, parent) else as_package
        if folder in self._projects or not name.isidentifier():
            return _Home(folder)
        if not self._is_namespace(folder, parent):
            return _Home(folder)
        if self._is_run_inside(folder, parent):
            self._run_folders.add(folder)
        return as_package

    def _is_namespace(self, folder: Folder, parent: _Home) -> bool:
        if parent.package or self._is_named_in_imports(folder):
            return True
        if len(folder) > len(self._top) and folder in self._reached_relatively:
            return True
        return parent.is_declared and not self._bare_imports(folder)

    def _is_src_a_package(self, folder: Folder) -> bool:
        if self._prefixed_imports(folder) or self._bare_imports(folder):
            return self._prefixed_imports(folder) > self._bare_imports(folder)
        return folder in self._reached_relatively

    def _has_stray_init(self, folder: Folder, parent: _Home) -> bool:
        """Whether this is a project's own folder, which its `__init__.py` makes no package."""
        if parent.package or self._prefixed_imports(folder) or folder in self._reached_relatively:
            return False
        if folder in self._projects or folder in self._run_folders:
            return True
        is_outermost = len(folder) <= len(self._top)
        return is_outermost and (self._bare_imports(folder) > 0 or not folder[-1].isidentifier())

    def _is_run_inside(self, folder: Folder, parent: _Home) -> bool:
        """Whether code in this package imports its parts as if it were on `sys.path`."""
        top = (*parent.package, folder[-1])[0]
        is_package = (
            parent.package or self._prefixed_imports(folder) or folder in self._reached_relatively
        )
        for child in self._children[folder] - self._children[parent.root] - self._outside:
            part = (*folder, child)
            for each in self._imports.get(child, ()):
                if each.folder == folder and self._is_script(each.path, top):
                    return True
                is_inside = each.folder[: len(folder)] == folder
                if is_inside and each.second in self._children[part] and not is_package:
                    return True
        return False

    def _is_script(self, path: str, package: str) -> bool:
        """One that could be started by its path, since it does not rely on being in its package."""
        facts, folder = self._files.get(path), self._folder(path)
        is_in_plain_folder = folder[-1] == package and folder not in self._packages
        return (
            facts is not None
            and package not in self._installed
            and (facts.loading.has_main_guard or _stem(path) in _PROGRAMS or is_in_plain_folder)
            and not any(name.partition(".")[0] in ("", package) for name in facts.imports)
        )

    def _is_named_in_imports(self, folder: Folder) -> bool:
        name, children = folder[-1], self._children[folder]
        if name not in children:
            return self._prefixed_imports(folder) > 0
        # In `shop/shop/` or `shop/shop.py`, `shop` is the inner one unless imports show otherwise.
        inner = self._children[(*folder, name)]
        outer = children - {name} if inner else children
        inner = inner or self._defined_in((*folder, name))
        seconds = self._second_names[name]
        return sum(seconds[s] for s in outer - inner) > sum(seconds[s] for s in inner)

    def _defined_in(self, module: Folder) -> set[str]:
        facts = self._files.get("/".join(module[len(self._top) :]) + ".py")
        return set(facts.defined) if facts else set()

    def _prefixed_imports(self, folder: Folder) -> int:
        seconds = self._second_names[folder[-1]]
        return sum(count for name, count in seconds.items() if name in self._children[folder])

    def _bare_imports(self, folder: Folder) -> int:
        """A name of other people's counts only for a package, which may be that very one."""
        children = self._children[folder]
        own = (c for c in children if c not in self._outside or (*folder, c) in self._packages)
        return sum(len(self._imports.get(child, ())) for child in own)


def _stem(path: str) -> str:
    name = path.rpartition("/")[2]
    return name.rpartition(".")[0] if suffix_of(name) in SOURCE_SUFFIXES else name


def _unique_names(import_names: dict[str, str]) -> dict[str, str]:
    """Modules that share a name are called after their paths: dotted, or else as they are."""
    names = dict(import_names)
    for rename in (_dotted, lambda path: path, lambda path: f"./{path}"):
        uses = Counter(names.values())
        names = {path: rename(path) if uses[name] > 1 else name for path, name in names.items()}
    return names


def _dotted(path: str) -> str:
    parts = [*path.split("/")[:-1], _stem(path)]
    return ".".join(parts[:-1] if parts[-1] == "__init__" and len(parts) > 1 else parts)
