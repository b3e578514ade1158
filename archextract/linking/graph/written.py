"""The targets of the calls and imports that are written in the source."""

from archextract.linking.graph.outside import Callback, Handoffs
from archextract.linking.graph.shares import Shares
from archextract.linking.graph.sites import Place, Sites
from archextract.linking.graph.targets import Option, Target, resolved
from archextract.linking.model.cells import Cell, PointsTo
from archextract.linking.model.definitions import ClassInfo, ClassValue, Routine, Unit
from archextract.linking.model.modules import Modules
from archextract.linking.model.values import Outside, core
from archextract.linking.solver.names import modules_named
from archextract.linking.solver.wrapping import Wrappers

Callee = tuple[Shares, list[Outside], list[Callback]]
"""Its targets, its values from outside, and what an inherited `__init__` calls back."""


class Callees:
    def __init__(self, sites: Sites, handoffs: Handoffs, wrappers: Wrappers) -> None:
        self._wrappers = wrappers
        self._sites = sites
        self._targets = sites.targets
        self._handoffs = handoffs
        self._known: dict[tuple[str, PointsTo], Callee] = {}

    def of(self, callee: Cell, mode: str) -> Callee:
        key = mode, callee.values
        known = self._known.get(key)
        if known is None:
            known = self._known[key] = self._read(callee, mode)
        return known

    def _read(self, callee: Cell, mode: str) -> Callee:
        options: list[Option] = []
        outside, classes = [], []
        for value in callee.values:
            if mode == "raise" and type(value) is not ClassValue:
                continue
            if mode == "decorator" and self._wrappers.is_other_form(value, callee):
                continue
            options += self._targets.of(value)
            if type(value) is Outside:
                outside.append(value)
            elif type(value) is ClassValue and mode == "written":
                classes.append(value)
        if mode == "callback":
            options = resolved(options, "callback")
        inheriting = list(self._handoffs.constructed(classes)) if classes else []
        return self._sites.shares(options), outside, inheriting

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
        self._imported: dict[tuple[Routine, int], set[Unit]] = {}
        """What each block has loaded already."""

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
        source = chain[-1].unit
        behind = [module for module, _ in modules.forwarded(source, name)] if source else []
        loaded = [module.unit for module in (*chain, child, *behind) if module and module.unit]
        done = self._imported.setdefault((place.caller, place.block), {unit})
        for target in [*modules.packages_above(loaded[0]), *loaded] if loaded else ():
            if target not in done:
                done.add(target)
                self._sites.add(place, [(Target(target.first_function, "import"), 1.0)])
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
