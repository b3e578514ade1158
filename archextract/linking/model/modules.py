"""The modules that imports find, as values."""

from collections.abc import Iterator

from archextract.facts import NOWHERE
from archextract.linking.model.definitions import Unit
from archextract.linking.model.values import ModuleValue, Name, Values
from archextract.project import Project, UnresolvedImport
from archextract.sources.resolution.resolver import Resolver
from archextract.sources.resolution.tree import Target
from archextract.sources.resolution.unresolved import Failure, unresolved_imports


class Modules:
    def __init__(self, project: Project, units: list[Unit], values: Values) -> None:
        self.resolver = Resolver(project)
        self._tree = self.resolver.tree
        self._units = units
        self._values = values
        self._above: dict[Unit, list[Unit]] = {}
        self._children: dict[tuple[ModuleValue, str], ModuleValue | None] = {}
        self._chains: dict[tuple[Target, ...], list[ModuleValue]] = {}
        self._failures: set[Failure] = set()

    def of(self, unit: Unit) -> ModuleValue:
        return self._value(self._tree.of(unit.index))

    def imported(self, unit: Unit, level: int, name: str, member: str = "") -> list[ModuleValue]:
        """The modules along a dotted name, outermost first; none if it is not the project's.

        `member` is what a `from` import takes from it.
        """
        chain = self.resolver.imported(unit.index, level, name, member)
        if not chain:
            self._failures.add(Failure(unit.index, level, name))
        if chain not in self._chains:
            self._chains[chain] = [self._value(target) for target in chain]
        return self._chains[chain]

    def child(self, parent: ModuleValue, name: str) -> ModuleValue | None:
        if (parent, name) not in self._children:
            target = Target(parent.unit.index if parent.unit else NOWHERE, parent.name, parent.root)
            found = self.resolver.child(target, name)
            self._children[parent, name] = self._value(found) if found else None
        return self._children[parent, name]

    def forwarded(self, unit: Unit, name: str) -> Iterator[tuple[ModuleValue, str]]:
        """Where a lazy table, or the module's stand-in in `sys.modules`, may have this name."""
        for target, attribute in self.resolver.forwarded(unit.index, name):
            yield self._value(target), attribute

    def packages_above(self, unit: Unit) -> list[Unit]:
        """Outermost first."""
        if unit not in self._above:
            self._above[unit] = [self._units[i] for i in self._tree.packages_above(unit.index)]
        return self._above[unit]

    def matching(self, name: Name) -> list[ModuleValue]:
        """The modules that `import_module` may load for a name that is wholly or partly known."""
        named = self._tree.named
        if name.suffix is None:
            return [self.of(self._units[index]) for index in named.get(name.text, ())]
        depth = name.text.count(".") + name.suffix.count(".")
        found = (n for n in named if name.matches(n) and (name.suffix or n.count(".") == depth))
        return [self.of(self._units[index]) for each in found for index in named[each]]

    def note_unknown(self, unit: Unit, level: int, name: str, member: str) -> None:
        """A `from` import found its module, but not this name in it."""
        self._failures.add(Failure(unit.index, level, name, member))

    def unresolved(self) -> tuple[UnresolvedImport, ...]:
        """Among the imports that were asked for so far."""
        return unresolved_imports(self.resolver, self._failures)

    def _value(self, target: Target) -> ModuleValue:
        unit = None if target.is_namespace else self._units[target.module]
        return self._values.one(ModuleValue, target.name, target.root, unit)
