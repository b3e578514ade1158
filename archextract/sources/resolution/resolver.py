"""Which of the project's modules an import names.

Python takes the first folder on `sys.path` that has the name. The folders that are surely there
are tried first, then the likely ones, then packages that may be installed. Where that leaves a
choice there is no answer, since a wrong call is worse than a missing one.
"""

import posixpath
from collections.abc import Iterable, Iterator
from functools import cached_property

from archextract.facts import NOWHERE
from archextract.project import ANY_NAME, OWN_NAME, OWN_PACKAGE, LazyName, Module, Project
from archextract.sources.resolution.disk import Disk
from archextract.sources.resolution.outsiders import PRELOADED, STANDARD
from archextract.sources.resolution.search_path import SearchPath
from archextract.sources.resolution.tree import ModuleTree, Target, folder_of, is_within, stem_of

Chain = tuple[Target, ...]
"""The modules along a dotted name, outermost first."""

_ADD_ON_PACKAGES = ("odoo.addons", "openerp.addons")
_NOTEBOOK_PACKAGES = ("ipynb.fs.full.", "ipynb.fs.defs.")
_NOTEBOOK_LOADERS = ("import_ipynb", "nbimporter")


class Resolver:
    """Modules are indexes into the project's."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self.disk = Disk(project.folder)
        self.tree = ModuleTree(project)
        self._modules = project.modules
        self._path = SearchPath(project, self.tree)
        self._found: dict[tuple[int | str, int, str], list[Chain]] = {}
        self._standpoints = [
            index if m.is_loose or m.facts.python2 or self._path.is_changed else folder_of(m)
            for index, m in enumerate(self._modules)
        ]
        """Modules with the same one find the same under each absolute name."""
        self._lazy: dict[int, dict[str, list[LazyName]]] = {}
        self._aliases: dict[str, Target] = {}
        self._alias_parents: set[str] = set()
        self._replacements: dict[int, Target] = {}
        self._first_names = self.tree.words()
        self._read_aliases()

    def imported(self, importer: int, level: int, name: str, member: str = "") -> Chain:
        """For `from name import member`, or `import name`. Empty if it is not the project's."""
        module = self._modules[importer]
        key = (importer if level else self._standpoints[importer], level, name)
        if key not in self._found:
            self._found[key] = self._options(importer, level, name)
        for chain in self._found[key]:
            if self._is_meant(module, "" if level else name.partition(".")[0], chain, member):
                return chain
        return ()

    def child(self, parent: Target, name: str) -> Target | None:
        if parent.root is None:
            return self.tree.at(parent.name, name)
        dotted = f"{parent.name}.{name}"
        if parent.is_namespace:
            return self._by_name(dotted, parent.root) or self._aliased(dotted, parent.root)
        module = self._modules[parent.module]
        if module.is_package:
            beside = self.tree.at(stem_of(module), name)
            if found := beside or self._grafted(module, dotted):
                return found
        if replacement := self._replacements.get(parent.module):
            return self.child(replacement, name)
        return self._aliases.get(dotted)

    def forwarded(self, module: int, name: str) -> Iterator[tuple[Target, str]]:
        """The modules and attributes that may stand behind a name which a module does not bind."""
        if replacement := self._replacements.get(module):
            yield replacement, name
        if rows := self._modules[module].facts.loading.lazy_names:
            if module not in self._lazy:
                table = self._lazy[module] = {}
                for row in rows:
                    table.setdefault(row.name, []).append(row)
            table = self._lazy[module]
            is_open = ANY_NAME in table and not self._has_own(module, name)
            for row in [*table.get(name, ()), *(table[ANY_NAME] if is_open else ())]:
                if target := self._named_in(module, row.module):
                    yield target, name if row.name == ANY_NAME else row.attribute

    def _has_own(self, module: int, name: str) -> bool:
        is_bound = name in self._modules[module].facts.loading.bound_names
        return is_bound or name.startswith("__") or bool(self.child(self.tree.of(module), name))

    def absolute(self, module: int, name: str) -> str:
        """A name as a file builds it from `__name__` or `__package__`."""
        own = self._modules[module]
        package = own.import_name if own.is_package else own.import_name.rpartition(".")[0]
        return name.replace(OWN_NAME, own.import_name).replace(OWN_PACKAGE, package)

    def _named_in(self, module: int, written: str) -> Target | None:
        name = self.absolute(module, written)
        bare = name.lstrip(".")
        chain = self.imported(module, len(name) - len(bare), bare) if name else ()
        return chain[-1] if chain else None

    def _read_aliases(self) -> None:
        aliases = {
            f"{package}.{folder.rpartition('/')[2]}": target
            for folder in sorted(self.tree.add_ons)
            for package in _ADD_ON_PACKAGES
            if folder and (target := self.tree.at(folder))
        }
        replacements = {}
        for index, module in enumerate(self._modules):
            for alias in module.facts.loading.aliases:
                target, name = self._named_in(index, alias.target), self.absolute(index, alias.name)
                if target and name == module.import_name:
                    replacements[index] = target
                elif target and name.partition(".")[0] not in self._foreign:
                    aliases.setdefault(name, target)
        self._aliases = aliases
        self._replacements = {i: t for i, t in replacements.items() if t.module not in replacements}
        self._replacements |= {
            index: end
            for index, target in replacements.items()
            if (end := self._replacements.get(target.module))
        }
        for name in aliases:
            while name := name.rpartition(".")[0]:
                self._alias_parents.add(name)
        self._first_names |= {name.partition(".")[0] for name in aliases}
        self._found.clear()

    @cached_property
    def _foreign(self) -> frozenset[str]:
        """A stand-in that one file registers for these does not hold for the whole project."""
        return (STANDARD | self.project.imports.outside_names) - self.tree.namespaces.keys()

    def _options(self, importer: int, level: int, name: str) -> list[Chain]:
        """Up to the first that ends in a module. Before it, the imported name decides."""
        parts = name.split(".") if name else []
        chains: Iterable[Chain] = ()
        if level:
            chains = (self._descend(start, parts) for start in self._parents(importer, level))
        elif parts:
            chains = self._absolute_chains(importer, parts)
        options = []
        for chain in filter(None, chains):
            options.append(chain)
            if not chain[-1].is_namespace:
                break
        return options

    def _absolute_chains(self, importer: int, parts: list[str]) -> Iterator[Chain]:
        module, (first, *rest) = self._modules[importer], parts
        if self.tree.notebooks:
            yield self._notebook(module, ".".join(parts))
        if first not in self._first_names:
            return
        near = self._in_folders(importer, self._path.near(importer, first), first)
        named = [i for i in self.tree.named.get(first, ()) if self._can_find(importer, i)]
        near += [self.tree.of(i) for i in named if self._modules[i].root == module.root]
        if first not in STANDARD:
            near += self._in_folders(importer, self._path.likely(importer, first), first)
            near += self._namespaces(module, first)
        # A folder without `__init__.py` gives way to a module anywhere on the path.
        for start in sorted(dict.fromkeys(near), key=lambda target: target.is_namespace):
            yield self._descend(start, rest)
        if not any(not t.is_namespace and self._modules[t.module].is_package for t in near):
            yield self._distant(module, named, rest)

    def _distant(self, module: Module, named: list[int], rest: list[str]) -> Chain:
        """Through the nearest of these modules that has the rest, if one is nearest."""
        distant: dict[int, dict[Target, Chain]] = {}
        for index in named:
            if chain := self._descend(self.tree.of(index), rest):
                distance = _distance(self._modules[index], module.root)
                distant.setdefault(distance, {}).setdefault(chain[-1], chain)
        nearest = list(distant[min(distant)].values()) if distant else []
        return nearest[0] if len(nearest) == 1 else ()

    def _in_folders(self, importer: int, folders: Iterable[str], name: str) -> list[Target]:
        """A script never means itself, nor does Python 2's implicit relative import."""
        found = (self.tree.at(folder, name) for folder in folders)
        return [
            target
            for target in found
            if target
            and (target.module != importer or self._modules[importer].import_name == name)
            and (target.is_namespace or self._is_importable(importer, target.module))
        ]

    def _is_importable(self, importer: int, index: int) -> bool:
        module = self._modules[index]
        is_own_script = index == importer and module.is_loose
        return not (is_own_script or (module.is_package and stem_of(module) in self.tree.add_ons))

    def _can_find(self, importer: int, index: int) -> bool:
        one, other = self._modules[importer], self._modules[index]
        return self._is_importable(importer, index) and self._path.may_reach(one, other)

    def _namespaces(self, module: Module, name: str) -> Iterator[Target]:
        below = self.tree.namespaces.get(name, {}).values()
        is_bare = name not in self.tree.named
        if is_bare and any(self._path.may_reach(module, self._modules[i]) for i in below):
            yield Target(NOWHERE, name, module.root)
        if aliased := self._aliased(name, module.root):
            yield aliased
        # Most programs are started from the project's folder.
        top = self.tree.at(name) if module.root and name not in self.tree.add_ons else None
        if top and (top.is_namespace or self._modules[top.module].is_package):
            yield top

    def _aliased(self, name: str, root: str) -> Target | None:
        if name in self._alias_parents and name not in self._aliases:
            return Target(NOWHERE, name, root)
        return self._aliases.get(name)

    def _notebook(self, module: Module, name: str) -> Chain:
        prefix = next(filter(name.startswith, _NOTEBOOK_PACKAGES), "")
        if not prefix and set(module.facts.imports).isdisjoint(_NOTEBOOK_LOADERS):
            return ()
        path = posixpath.join(folder_of(module), name.removeprefix(prefix).replace(".", "/"))
        is_found = path in self.tree.notebooks and (prefix or not self.tree.at(path))
        return (self.tree.of(self.tree.notebooks[path]),) if is_found else ()

    def _is_meant(self, importer: Module, first: str, chain: Chain, member: str) -> bool:
        """Other people's packages may share a namespace, and Python a standard name."""
        last, has_member = chain[-1], member.isidentifier()
        if first in STANDARD:
            return self._shadows(importer, first, chain, member)
        if not (last.is_namespace and first):
            return True
        if has_member:
            return self.child(last, member) is not None
        is_real = last.root is None or last.name in self.tree.namespaces
        return is_real and (len(chain) > 1 or first not in self.project.imports.outside_names)

    def _shadows(self, importer: Module, first: str, chain: Chain, member: str) -> bool:
        """Whether the project's module is meant, and not the standard one of its name."""
        if chain[0].is_namespace:
            return False
        top = self._modules[chain[0].module]
        is_sibling = posixpath.dirname(stem_of(top)) == folder_of(importer)
        if is_sibling and (importer.is_loose or importer.facts.python2):
            return first not in PRELOADED or not importer.is_loose
        if top.is_package and is_within(importer.path, stem_of(top)):
            return True
        is_near = top.root == importer.root or importer.facts.loading.path_changes
        if first in PRELOADED or (top.is_loose and not is_near):
            return False
        if len(chain) > 1 or member.isidentifier():
            return len(chain) > 1 or self._offers(chain[0], member)
        asked = (n.split(".")[1] for n in importer.facts.imports if n.startswith(f"{first}."))
        is_beside = top.is_package and top.root == importer.root
        return is_beside and all(self._offers(chain[0], name) for name in asked)

    def _offers(self, target: Target, name: str) -> bool:
        facts = self._modules[target.module].facts
        return (
            self.child(target, name) is not None
            or any(function.qualname.partition(".")[0] == name for function in facts.functions)
            or any(each.endswith(f".{name}") for each in facts.imports)
        )

    def _descend(self, start: Target | None, parts: list[str]) -> Chain:
        chain = [start] if start else []
        for part in parts:
            child = self.child(chain[-1], part) if chain else None
            if child is None:
                return ()
            chain.append(child)
        return tuple(chain)

    def _parents(self, importer: int, level: int) -> list[Target | None]:
        module = self._modules[importer]
        parts = module.import_name.split(".")
        package = parts[: max(len(parts) + module.is_package - level, 0)]
        by_name = self._by_name(".".join(package), module.root) if package else None
        folders = module.path.split("/")
        if level > len(folders):
            return [by_name]
        folder = "/".join(folders[:-level])
        by_path = self.tree.at(folder)
        if by_path and not by_path.is_namespace and self._modules[by_path.module].is_package:
            return [by_path]
        return [by_name, Target(NOWHERE, folder, None)]

    def _by_name(self, name: str, root: str) -> Target | None:
        if found := self.tree.named.get(name):
            return self.tree.of(min(found, key=lambda i: _distance(self._modules[i], root)))
        return Target(NOWHERE, name, root) if name in self.tree.namespaces else None

    def _grafted(self, package: Module, name: str) -> Target | None:
        """A package's child in another folder. That of a mere namesake of the package is none."""
        found = self._by_name(name, package.root)
        if found is None or found.is_namespace or package.facts.loading.extends_package:
            return found
        child = self._modules[found.module]
        above = {self._modules[i].import_name for i in self.tree.packages_above(found.module)}
        is_bare = len(package.facts.functions) == 1 and not package.facts.imports
        is_installed = is_bare and child.root in self.project.imports.declared_roots
        return found if is_installed or package.import_name not in above else None


def _distance(module: Module, root: str) -> int:
    """The more folders two roots share the nearer they are, and a package comes before a module."""
    shared = len(posixpath.commonprefix([module.root.split("/"), root.split("/")]))
    return -4 * shared - 2 * (module.root == root) - module.is_package
