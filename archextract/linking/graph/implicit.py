"""The calls that Python makes unasked: properties, special methods and resumed generators."""

from collections.abc import Collection

from archextract.linking.graph.shares import Shares
from archextract.linking.graph.sites import Place, Sites
from archextract.linking.graph.targets import WITH_SPECIAL_METHODS, Option, Target, resolved
from archextract.linking.model.cells import EMPTY, Cell, Value
from archextract.linking.model.definitions import (
    Box,
    ClassInfo,
    ClassValue,
    Instance,
    Routine,
    Unit,
)
from archextract.linking.model.values import Accessor
from archextract.linking.solver.operators import operator_methods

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
_MOST_KINDS = 2


class ImplicitCalls:
    def __init__(
        self, sites: Sites, units: list[Unit], accessors: dict[Cell, tuple[Accessor, ...]]
    ) -> None:
        self._accessors = accessors
        self.consumed: set[tuple[int, int]] = set()
        """Each function, with each generator that it iterates."""
        self._sites = sites
        self._targets = sites.targets
        self._defined = {n for unit in units for cls in unit.classes for n in cls.shape.members}
        self._function: Routine | None = None
        self._added: set[tuple[object, ...]] = set()
        self._known: dict[tuple[object, ...], Shares] = {}

    def item(self, place: Place, source: Cell, computed_key: Cell) -> None:
        owners = source.values
        self.protocol(place, source, "getitem")
        if Box in map(type, owners):
            self.protocol(place, computed_key, "hash")
        if ClassValue in map(type, owners):
            classes = [owner.cls for owner in owners if type(owner) is ClassValue]
            options = [self._targets.method(cls, "__class_getitem__") for cls in classes]
            self._add(place, resolved(options, "implicit"))

    def enter(self, place: Place, source: Cell, asynchronous: bool) -> None:
        managers = [value for value in source.values if type(value) is not Box]
        for name in ("aenter", "aexit") if asynchronous else ("enter", "exit"):
            self._add(place, self._options(managers, (f"__{name}__",)))

    def operator(self, place: Place, name: str, left: Cell, right: Cell) -> None:
        for values, reflected in ((left.values, False), (right.values, True)):
            if Instance in map(type, values):
                key = (name, reflected, values)
                if key not in self._known:
                    options = self._options(values, tuple(operator_methods(name, reflected)))
                    self._known[key] = self._sites.shares(options)
                if self._known[key]:
                    return self._add_once(place, self._known[key])
        return None

    def iterate(self, place: Place, source: Cell, protocol: str, maker: Cell) -> None:
        """`maker` is the callee, if the source is the result of a call."""
        values = source.values
        iterators = list(values)
        if Instance in map(type, values):
            if protocol != "next":
                self.protocol(place, source, protocol)
                given = [value.members.get(f"__{protocol}__()") for value in values]
                iterators = [iterator for cell in given if cell for iterator in cell.values]
            self._add(place, self._options(iterators, _FALLBACKS["next"]))
            iterators += values if protocol != "next" else ()
        generators = [value.generator for value in iterators if type(value) is Box]
        if not any(generators):
            return
        caller = place.caller.index
        self.consumed.update((caller, generator.index) for generator in generators if generator)
        # A generator that is made right here is a call from here already.
        made = {t.function for o in self._options(values, ("__iter__", "__aiter__")) for t in o}
        options = [option for value in maker.values for option in self._targets.of(value)]
        made.update(target.function for option in options for target in option)
        resumed = [(Target(each.index, "implicit"),) if each else () for each in generators]
        self._add(place, [o for o in resumed if not o or o[0].function not in made])

    def define_class(self, place: Place, cls: ClassInfo, made: list[Cell]) -> None:
        """`made` are the members that calls in the class's body made."""
        method = self._targets.method
        steps = [method(cls.metaclass, n) for n in ("__new__", "__init__") if cls.metaclass]
        hooked = [base for base in cls.mro[1:] if "__init_subclass__" in base.shape.members]
        steps += [method(base, "__init_subclass__") for base in hooked[:1]]
        for option in steps:
            self._add(place, resolved([option], "implicit"))
        for member in made:
            self.protocol(place, member, "set_name")

    def _add(self, place: Place, options: list[Option]) -> None:
        if any(options):
            self._add_once(place, self._sites.shares(options))

    def _add_once(self, place: Place, shares: Shares) -> None:
        """A formula may use one operator a thousand times, which says no more than once does."""
        if self._function is not place.caller:
            self._function, self._added = place.caller, set()
        if (key := (place.block, *shares)) not in self._added:
            self._added.add(key)
            self._sites.add(place, shares)

    def access(self, place: Place, owners: Cell, name: str, role: str) -> None:
        key = name, role, owners.values
        shares = self._known.get(key)
        if shares is None:
            members = [owner.members.get(name, EMPTY) for owner in owners.values]
            accessors = [self._accessors.get(member, ()) for member in members]
            shares = self._known[key] = self._accessed(accessors, role) if any(accessors) else []
        if shares:
            self._add_once(place, shares)

    def _accessed(self, accessors: list[tuple[Accessor, ...]], role: str) -> Shares:
        """`accessors` has those of each owner. Many classes inherit the same ones."""
        key = role, frozenset(accessors)
        if key not in self._known:
            options: list[Option] = []
            for own in accessors:
                options += [o for a in own if a.role == role for o in self._targets.of(a)] or [()]
            self._known[key] = self._sites.shares(resolved(options, "implicit"))
        return self._known[key]

    def protocol(self, place: Place, cell: Cell, protocol: str) -> None:
        if WITH_SPECIAL_METHODS.isdisjoint(map(type, cell.values)):
            return
        key = (protocol, cell.values)
        shares = self._known.get(key)
        if shares is None:
            options = self._options(cell.values, _FALLBACKS.get(protocol) or (f"__{protocol}__",))
            shares = self._known[key] = self._sites.shares(options)
        if shares:
            self._add_once(place, shares)

    def _options(self, values: Collection[Value], names: tuple[str, ...]) -> list[Option]:
        if self._defined.isdisjoint(names) or _is_mixed(values):
            return []
        special = self._targets.special
        return [option for owner in values for option in special(owner, names) or [()]]


def _is_mixed(values: Collection[Value]) -> bool:
    """Whether the values are of many kinds, so that the place most likely holds plain data."""
    if len(values) <= _MOST_KINDS:
        return False
    kinds = {value.cls.root if type(value) is Instance else type(value) for value in values}
    return len(kinds) > _MOST_KINDS
