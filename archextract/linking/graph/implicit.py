"""The calls that Python makes unasked: properties, special methods and resumed generators."""

from collections.abc import Collection

from archextract.linking.graph.shares import Shares
from archextract.linking.graph.sites import Sites
from archextract.linking.graph.targets import Option, Target, resolved
from archextract.linking.model.values import Box, Cell, ClassValue, Instance, Unit, Value
from archextract.linking.solver.descriptors import Member
from archextract.linking.solver.wiring import operator_methods
from archextract.values import facts as op

_FALLBACKS = {
    "bool": ("__bool__", "__nonzero__", "__len__"),
    "format": ("__format__", "__str__"),
    "contains": ("__contains__", "__iter__"),
    "getitem": ("__getitem__", "__missing__"),
    "ne": ("__ne__", "__eq__"),
    "gt": ("__gt__", "__lt__"),
    "iter": ("__iter__", "__getitem__"),
    "next": ("__next__", "__anext__", "next"),
}
_MOST_SORTS = 2


class ImplicitCalls:
    def __init__(self, sites: Sites, units: list[Unit], accessor_names: set[str]) -> None:
        self.consumed: set[tuple[int, int]] = set()
        """Each function, with each generator that it iterates."""
        self._sites = sites
        self._targets = sites.targets
        self._accessor_names = accessor_names
        self._defined = {n for unit in units for cls in unit.classes for n in cls.shape.members}
        self._function: tuple[Unit, int] | None = None
        self._added: set[tuple[object, ...]] = set()
        self._known: dict[tuple[object, ...], Shares] = {}

    def attribute(self, unit: Unit, site: op.Attribute) -> None:
        if site.name in self._accessor_names:
            self._access(unit, site, unit.cells[site.source], site.name, "getter")

    def set_attribute(self, unit: Unit, site: op.SetAttribute) -> None:
        if site.name in self._accessor_names:
            self._access(unit, site, unit.cells[site.target], site.name, "setter")
        self._protocol(unit, site, site.target, "setattr")

    def touch(self, unit: Unit, site: op.Touch) -> None:
        if site.protocol == "resume":
            self.iterate(unit, op.Iterate(site.function, site.line, site.block, site.source))
        elif site.protocol[:4] == "del ":
            self._access(unit, site, unit.cells[site.source], site.protocol[4:], "deleter")
        elif unit.cells[site.source].values:
            self._protocol(unit, site, site.source, site.protocol)

    def item(self, unit: Unit, site: op.Item) -> None:
        owners = unit.cells[site.source].values
        if not owners:
            return
        self._protocol(unit, site, site.source, "getitem")
        if site.computed_key and Box in map(type, owners):
            self._protocol(unit, site, site.computed_key, "hash")
        if ClassValue in map(type, owners):
            classes = [owner.cls for owner in owners if type(owner) is ClassValue]
            options = [self._targets.method(cls, "__class_getitem__") for cls in classes]
            self._add(unit, site, resolved(options, "implicit"))

    def set_item(self, unit: Unit, site: op.SetItem) -> None:
        self._protocol(unit, site, site.target, "setitem")

    def enter(self, unit: Unit, site: op.Enter) -> None:
        managers = [value for value in unit.cells[site.source].values if type(value) is not Box]
        for name in ("aenter", "aexit") if site.asynchronous else ("enter", "exit"):
            self._add(unit, site, self._options(managers, (f"__{name}__",)))

    def operator(self, unit: Unit, site: op.Operator) -> None:
        for variable, reflected in ((site.left, False), (site.right, True)):
            values = unit.cells[variable].values
            if Instance in map(type, values):
                key = (site.name, reflected, *values)
                if key not in self._known:
                    options = self._options(values, tuple(operator_methods(site.name, reflected)))
                    self._known[key] = self._sites.shares(options)
                if self._known[key]:
                    return self._add_once(unit, site, self._known[key])
        return None

    def iterate(self, unit: Unit, site: op.Iterate) -> None:
        values = unit.cells[site.source].values
        if not values or site.position > 0:
            return
        iterators = list(values)
        if Instance in map(type, values):
            if site.protocol != "next":
                self._protocol(unit, site, site.source, site.protocol)
                given = [value.members.get(f"__{site.protocol}__()") for value in values]
                iterators = [iterator for cell in given if cell for iterator in cell.values]
            self._add(unit, site, self._options(iterators, _FALLBACKS["next"]))
            iterators += values if site.protocol != "next" else ()
        generators = [value.generator for value in iterators if type(value) is Box]
        if not any(generators):
            return
        caller = unit.first_function + site.function
        self.consumed.update((caller, generator.index) for generator in generators if generator)
        # A generator that is made right here is a call from here already.
        made = {t.function for o in self._options(values, ("__iter__", "__aiter__")) for t in o}
        maker = unit.facts.operations[site.source]
        if type(maker) is op.Invoke:
            options = [o for v in unit.cells[maker.callee].values for o in self._targets.of(v)]
            made.update(target.function for option in options for target in option)
        resumed = [(Target(each.index, "implicit"),) if each else () for each in generators]
        self._add(unit, site, [o for o in resumed if not o or o[0].function not in made])

    def define_class(self, unit: Unit, site: op.ClassRef) -> None:
        cls, method = unit.classes[site.cls], self._targets.method
        steps = [method(cls.metaclass, n) for n in ("__new__", "__init__") if cls.metaclass]
        hooked = [base for base in cls.mro[1:] if "__init_subclass__" in base.shape.members]
        steps += [method(base, "__init_subclass__") for base in hooked[:1]]
        for option in steps:
            self._add(unit, site, resolved([option], "implicit"))
        for variable in cls.shape.members.values():
            if type(unit.facts.operations[variable]) is op.Invoke:
                self._protocol(unit, site, variable, "set_name")

    def _add(self, unit: Unit, site: op.Site, options: list[Option]) -> None:
        if any(options):
            self._add_once(unit, site, self._sites.shares(options))

    def _add_once(self, unit: Unit, site: op.Site, shares: Shares) -> None:
        """A formula may use one operator a thousand times, which says no more than once does."""
        if self._function != (unit, site.function):
            self._function, self._added = (unit, site.function), set()
        if (key := (site.block, *shares)) not in self._added:
            self._added.add(key)
            self._sites.add(unit, site, shares)

    def _access(self, unit: Unit, site: op.Site, owners: Cell, name: str, role: str) -> None:
        key = (name, role, *owners.values)
        shares = self._known.get(key)
        if shares is None:
            options: list[Option] = []
            for owner in owners.values:
                member = owner.members.get(name)
                accessors = member.accessors if type(member) is Member else ()
                found = [o for a in accessors if a.role == role for o in self._targets.of(a)]
                options += found or [()]
            shares = self._sites.shares(resolved(options, "implicit")) if any(options) else []
            self._known[key] = shares
        if shares:
            self._add_once(unit, site, shares)

    def _protocol(self, unit: Unit, site: op.Site, source: int, protocol: str) -> None:
        cell = unit.cells[source]
        if not cell.values:
            return
        key = (protocol, *cell.values)
        shares = self._known.get(key)
        if shares is None:
            options = self._options(cell.values, _FALLBACKS.get(protocol) or (f"__{protocol}__",))
            shares = self._known[key] = self._sites.shares(options)
        if shares:
            self._add_once(unit, site, shares)

    def _options(self, values: Collection[Value], names: tuple[str, ...]) -> list[Option]:
        if self._defined.isdisjoint(names) or _is_mixed(values):
            return []
        special = self._targets.special
        return [option for owner in values for option in special(owner, names) or [()]]


def _is_mixed(values: Collection[Value]) -> bool:
    """Whether the values are of many sorts, so that the place most likely holds plain data."""
    if len(values) <= _MOST_SORTS:
        return False
    sorts = {value.cls.root if type(value) is Instance else type(value) for value in values}
    return len(sorts) > _MOST_SORTS
