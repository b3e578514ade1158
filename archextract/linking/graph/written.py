"""The targets of the calls and imports that are written in the source."""

from typing import NamedTuple

from archextract.linking.graph.outside import Callback, Handoffs
from archextract.linking.graph.shares import Shares
from archextract.linking.graph.sites import Place, Sites
from archextract.linking.graph.targets import Option, Target, resolved
from archextract.linking.model.cells import Cell
from archextract.linking.model.definitions import ClassInfo, ClassValue, Routine, Unit
from archextract.linking.model.modules import Modules
from archextract.linking.model.values import Outside, core
from archextract.linking.solver.names import modules_named
from archextract.linking.solver.wrapping import Wrappers


class Callee(NamedTuple):
    shares: Shares
    outside: list[Outside]
    inheriting: list[Callback]
    """What an `__init__` that is inherited from outside calls back."""


class Callees:
    def __init__(self, sites: Sites, handoffs: Handoffs, wrappers: Wrappers) -> None:
        self._wrappers = wrappers
        self._sites = sites
        self._targets = sites.targets
        self._handoffs = handoffs
        self._known: dict[tuple[object, ...], Callee] = {}

    def of(self, callee: Cell, mode: str) -> Callee:
        key = (mode, *callee.values)
        known = self._known.get(key)
        if known is None:
            known = self._known[key] = self._read(callee, mode)
        return known

    def _read(self, callee: Cell, mode: str) -> Callee:
        values = list(callee.values)
        if mode == "raise":
            values = [value for value in values if type(value) is ClassValue]
        elif mode == "decorator":
            values = [value for value in values if not self._wrappers.is_other_form(value, callee)]
        options = [option for value in values for option in self._targets.of(value)]
        if mode == "callback":
            options = resolved(options, "callback")
        outside = [value for value in values if type(value) is Outside]
        inheriting = list(self._handoffs.constructed(values)) if mode == "written" else []
        return Callee(self._sites.shares(options), outside, inheriting)

    def on_self(self, method: Routine, callee: Cell, shares: Shares) -> Shares:
        """Narrows `self.other()`: `self` is of no subclass that replaces the calling method."""
        assert method.owner
        name, routines = method.qualname.rpartition(".")[2], self._sites.routines
        owners = {t.function: routines[t.function].owner for t, _ in shares}
        barred = {f for f, cls in owners.items() if cls and _replaces(cls, method.owner, name)}
        if not barred:
            return shares
        options = [o for value in callee.values for o in self._targets.of(value)]
        possible = [option for option in options if not option or option[-1].function not in barred]
        return self._sites.shares(possible) or shares


class Imports:
    def __init__(self, sites: Sites, modules: Modules) -> None:
        self._sites = sites
        self._modules = modules
        self._imported: set[tuple[Routine, int, Unit]] = set()

    def by_name(self, place: Place, names: Cell) -> None:
        loaded = [module.unit for module in modules_named(self._modules, names.values)]
        options: list[Option] = [(Target(u.first_function, "import"),) for u in loaded if u]
        self._sites.add(place, self._sites.shares(options))

    def statement(self, place: Place, level: int, module_name: str, name: str) -> None:
        unit, modules = place.caller.unit, self._modules
        chain = modules.imported(unit, level, module_name, name)
        if not chain:
            return
        child = modules.child(chain[-1], name) if name.isidentifier() else None
        loaded = [module.unit for module in (*chain, child) if module and module.unit]
        for target in [*modules.packages_above(loaded[0]), *loaded] if loaded else ():
            key = (place.caller, place.block, target)
            if target is not unit and key not in self._imported:
                self._imported.add(key)
                self._sites.add(place, [(Target(target.first_function, "import"), 1.0)])
        source = chain[-1].unit
        if source and "__getattr__" in source.facts.names and name.isidentifier():
            # Python asks a module for `__path__`, and for the name, before it tries a submodule.
            is_missing = name not in source.facts.names and source is not unit
            if is_missing or not source.module.is_package:
                hooks = source.cells[source.facts.names["__getattr__"]].values
                options = [option for hook in hooks for option in self._sites.targets.of(hook)]
                self._sites.add(place, self._sites.shares(resolved(options, "implicit")))


def _replaces(cls: ClassInfo, base: ClassInfo, name: str) -> bool:
    """Whether a subclass has a version of the method that never calls the base's."""
    definer = cls.lookup.get(name)
    if definer is None or definer is base or base not in definer.ancestors:
        return False
    versions = map(core, definer.own_member(name).values)
    return not any(type(each) is not Routine or each.signature.extends for each in versions)
