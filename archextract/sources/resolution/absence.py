"""Whether something that an import asks for is surely not there.

Each answer errs towards doubt. Those about a missing module ask `Disk`, for what could
supply one is often no source file.
"""

from functools import cached_property

from archextract.project import Module
from archextract.sources.resolution.outsiders import STANDARD
from archextract.sources.resolution.resolver import Chain, Resolver
from archextract.sources.resolution.tree import folder_of, stem_of


class Absence:
    def __init__(self, resolver: Resolver) -> None:
        self._resolver = resolver
        self._project = resolver.project
        self._modules = resolver.project.modules

    def missing_module(self, importer: int, level: int, name: str) -> str | None:
        """For `import name` or `from name import ...`, the full name of a module that it lacks."""
        chain, part = self.found_part(importer, level, name)
        if not (chain and part) or chain[-1].is_namespace:
            return None
        is_sure = self.is_own(importer, level, chain) and self.lacks_child(chain[-1].module, part)
        return f"{chain[-1].name}.{part}" if is_sure else None

    def found_part(self, importer: int, level: int, name: str) -> tuple[Chain, str]:
        """As much of a dotted name as is found, and the part after that, if any."""
        parts = name.split(".") if name else []
        for end in range(len(parts), -1 if level else 0, -1):
            if chain := self._resolver.imported(importer, level, ".".join(parts[:end])):
                return chain, "".join(parts[end : end + 1])
        return (), "".join(parts[:1])

    def is_own(self, importer: int, level: int, chain: Chain) -> bool:
        """Whether this import surely finds these modules, and not installed ones of their names."""
        if level:
            return True
        top, module = chain[0], self._modules[importer]
        setting, tree = self._project.imports, self._resolver.tree
        if top.is_namespace:
            return not chain[-1].is_namespace and chain[-1].root == module.root
        if len(tree.named.get(top.name, ())) > 1 and top.root != module.root:
            return False
        if module.import_name.partition(".")[0] == top.name and not module.is_loose:
            return True
        is_foreign = top.name in setting.outside_names or top.name in STANDARD
        return not is_foreign and (top.root == module.root or top.root in setting.declared_roots)

    def lacks_child(self, parent: int, name: str) -> bool:
        """Whether this module surely has no submodule of this name."""
        module, resolver = self._modules[parent], self._resolver
        dotted = f"{module.import_name}.{name}"
        if resolver.child(resolver.tree.of(parent), name) or dotted in resolver.tree.named:
            return False
        if module.facts.loading.extends_package or self._may_be_registered(dotted):
            return False
        if not module.is_package:
            # Perhaps it only shadows an installed package, or a folder of its name.
            return not (module.is_loose or resolver.disk.is_folder(stem_of(module)))
        return not resolver.disk.may_be_supplied(folder_of(module), name)

    def has_open_names(self, module: int) -> bool:
        """Whether it may have names besides those that it binds or star-imports from the project.

        Assignments that other modules make to its attributes are not looked for.
        """
        pending, seen = [module], {module}
        for index in pending:
            facts = self._modules[index].facts
            if facts.cells or facts.loading.has_open_names:  # cells run in any order, among magics
                return True
            for star in (name[:-1] for name in facts.imports if name.endswith("*")):
                level = len(star) - len(star.lstrip("."))
                chain = self._resolver.imported(index, level, star.strip("."))
                if not chain or chain[-1].is_namespace:
                    return True
                if chain[-1].module not in seen:
                    seen.add(chain[-1].module)
                    pending.append(chain[-1].module)
        return False

    def _may_be_registered(self, name: str) -> bool:
        return f"{name}.".startswith(self._registered)

    @cached_property
    def _registered(self) -> tuple[str, ...]:
        """How the names start that files put into `sys.modules`, or may serve through a finder."""
        starts = [
            self._resolver.absolute(index, alias.name) + ("" if alias.is_prefix else ".")
            for index, module in enumerate(self._modules)
            for alias in module.facts.loading.aliases
        ]
        starts += [f"{_package_of(m)}." for m in self._modules if m.facts.loading.extends_package]
        return tuple(filter(None, starts))


def _package_of(module: Module) -> str:
    return module.import_name if module.is_package else module.import_name.rpartition(".")[0]
