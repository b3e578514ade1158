"""Which of the project's modules an import names."""

import posixpath
import sys

from archextract.linking.model.definitions import Unit
from archextract.linking.model.values import ModuleValue, Name, Values

_PYTHON2_STANDARD = """
    BaseHTTPServer ConfigParser Cookie HTMLParser Queue SimpleHTTPServer SocketServer StringIO
    Tkinter UserDict UserList __builtin__ cPickle cStringIO cookielib copy_reg htmlentitydefs
    httplib thread urllib2 urlparse xmlrpclib
"""
STANDARD = sys.stdlib_module_names | frozenset(_PYTHON2_STANDARD.split())


class Modules:
    """A module is found by its import name, and failing that by its path."""

    def __init__(self, units: list[Unit], values: Values) -> None:
        self._values = values
        self._named: dict[str, list[Unit]] = {}
        self._namespaces: set[str] = set()
        self._at: dict[str, Unit] = {}
        self._folders: set[str] = {""}
        self._above: dict[Unit, list[Unit]] = {}
        self._children: dict[tuple[ModuleValue, str], ModuleValue | None] = {}
        self._found: dict[tuple[int | str, int, str], list[ModuleValue]] = {}
        for unit in units:
            name, path = unit.module.import_name, _stem(unit)
            self._named.setdefault(name, []).append(unit)
            if unit.module.is_package or path not in self._at:
                self._at[path] = unit
            while name := name.rpartition(".")[0]:
                self._namespaces.add(name)
            while path := posixpath.dirname(path):
                self._folders.add(path)

    def of(self, unit: Unit) -> ModuleValue:
        return self._values.one(ModuleValue, unit.module.import_name, unit.module.root, unit)

    def imported(self, unit: Unit, level: int, name: str) -> list[ModuleValue]:
        """The modules along a dotted name, outermost first; none if it is not the project's."""
        module = unit.module
        is_plain = not (level or module.is_loose or module.facts.python2)
        key = (module.path.rpartition("/")[0] if is_plain else unit.index, level, name)
        if key not in self._found:
            parts = name.split(".") if name else []
            starts = self._parents(unit, level) if level else self._starts(unit, parts[0])
            chains = (self._descend(start, parts if level else parts[1:]) for start in starts)
            self._found[key] = next(filter(None, chains), [])
        return self._found[key]

    def child(self, parent: ModuleValue, name: str) -> ModuleValue | None:
        if (parent, name) not in self._children:
            self._children[parent, name] = self._child(parent, name)
        return self._children[parent, name]

    def _child(self, parent: ModuleValue, name: str) -> ModuleValue | None:
        if parent.root is None:
            return self._by_path(posixpath.join(parent.name, name))
        if parent.unit and not parent.unit.module.is_package:
            return None
        beside = parent.unit and self._by_path(posixpath.join(_stem(parent.unit), name))
        return beside or self._by_name(f"{parent.name}.{name}", parent.root)

    def packages_above(self, unit: Unit) -> list[Unit]:
        """Outermost first."""
        if unit not in self._above:
            path, found = _stem(unit), self._above.setdefault(unit, [])
            for _ in range(unit.module.import_name.count(".")):
                path = posixpath.dirname(path)
                if path in self._at and self._at[path].module.is_package:
                    found.insert(0, self._at[path])
        return self._above[unit]

    def matching(self, name: Name) -> list[ModuleValue]:
        """The modules that `import_module` may load for a name that is wholly or partly known."""
        if name.suffix is None:
            return [self.of(unit) for unit in self._named.get(name.text, ())]
        depth = name.text.count(".") + name.suffix.count(".")
        found = (
            n for n in self._named if name.matches(n) and (name.suffix or n.count(".") == depth)
        )
        return [self.of(unit) for each in found for unit in self._named[each]]

    def _descend(self, start: ModuleValue | None, parts: list[str]) -> list[ModuleValue]:
        chain = [start] if start else []
        for part in parts:
            child = self.child(chain[-1], part) if chain else None
            if child is None:
                return []
            chain.append(child)
        return chain

    def _parents(self, unit: Unit, level: int) -> list[ModuleValue | None]:
        parts = unit.module.import_name.split(".")
        package = parts[: max(len(parts) + unit.module.is_package - level, 0)]
        folder = unit.module.path
        for _ in range(level):
            folder = posixpath.dirname(folder)
        by_path = self._by_path(folder)
        if by_path and by_path.unit and by_path.unit.module.is_package:
            return [by_path]
        by_name = self._by_name(".".join(package), unit.module.root) if package else None
        return [by_name, self._values.one(ModuleValue, folder, None, None)]

    def _starts(self, unit: Unit, first: str) -> list[ModuleValue | None]:
        module = unit.module
        sibling = self._by_path(posixpath.join(posixpath.dirname(module.path), first))
        if sibling and sibling.unit is unit and (module.is_loose or module.facts.python2):
            sibling = None
        comes_first = module.is_loose or module.facts.python2
        if first in STANDARD:
            own = [u for u in self._named.get(first, ()) if u.module.root == module.root]
            if own and module.import_name.partition(".")[0] == first and not module.is_loose:
                return [self.of(own[0])]
            return [sibling] if comes_first and sibling and sibling.unit else []
        absolute = self._by_name(first, module.root)
        if absolute and absolute.unit is unit and module.is_loose:
            absolute = None
        starts = [sibling, absolute] if comes_first and sibling and sibling.unit else [absolute]
        return [*starts, sibling, self._by_path(first)]

    def _by_name(self, name: str, root: str) -> ModuleValue | None:
        units = self._named.get(name)
        if units:
            return self.of(min(units, key=lambda unit: _distance(unit, root)))
        return self._values.one(ModuleValue, name, root, None) if name in self._namespaces else None

    def _by_path(self, path: str) -> ModuleValue | None:
        if path in self._at:
            return self.of(self._at[path])
        return self._values.one(ModuleValue, path, None, None) if path in self._folders else None


def _stem(unit: Unit) -> str:
    path = unit.module.path
    return posixpath.dirname(path) if unit.module.is_package else posixpath.splitext(path)[0]


def _distance(unit: Unit, root: str) -> tuple[bool, int, bool, str]:
    own = unit.module.root
    shared = len(posixpath.commonprefix([own.split("/"), root.split("/")]))
    return own != root, -shared, not unit.module.is_package, unit.module.path
