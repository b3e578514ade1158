"""The calls that are written in the source, and the imports."""

from collections.abc import Callable, Iterable
from typing import Any

from msgspec.structs import replace

from archextract.library.conventions import DATA_ATTRIBUTES, IMPORTERS
from archextract.library.hooks import Hooks
from archextract.linking.graph.implicit import ImplicitCalls
from archextract.linking.graph.outside import Callback, Handoffs
from archextract.linking.graph.shares import Shares
from archextract.linking.graph.sites import Sites
from archextract.linking.graph.targets import Option, Target, resolved
from archextract.linking.model.hierarchy import ClassInfo
from archextract.linking.model.values import Cell, ClassValue, Outside, Routine, Unit, core
from archextract.linking.solver.wiring import Solver
from archextract.linking.solver.wrapping import is_other_form
from archextract.values import facts as op

_Callee = tuple[Shares, list[Outside], list[Callback]]
"""Its targets, its values from outside, and what an inherited `__init__` calls back."""


class CallGraph:
    def __init__(self, solver: Solver, units: list[Unit], hooks: Hooks) -> None:
        self.sites = Sites(units, solver.wrapped)
        self.written = self.guessed = self.unresolved = 0
        self._targets = self.sites.targets
        self.handoffs = Handoffs(self._targets, hooks)
        self._solver = solver
        self._implicit = implicit = ImplicitCalls(self.sites, units, solver.accessor_names)
        self._callees: dict[tuple[object, ...], _Callee] = {}
        self._imported: set[tuple[int, int, Unit]] = set()
        self._rules: dict[type, Callable[[Unit, Any], None]] = {
            op.Invoke: self._invoke,
            op.Import: self._import,
            op.Attribute: implicit.attribute,
            op.SetAttribute: implicit.set_attribute,
            op.Touch: implicit.touch,
            op.Item: implicit.item,
            op.SetItem: implicit.set_item,
            op.Iterate: implicit.iterate,
            op.Enter: implicit.enter,
            op.Operator: implicit.operator,
            op.ClassRef: implicit.define_class,
        }

    def read(self, unit: Unit) -> None:
        self.written += unit.facts.plain_calls
        self._imported.clear()
        rules, calls = self._rules, self.sites.calls
        first = len(calls)
        for operation in unit.facts.operations:
            if rule := rules.get(type(operation)):
                rule(unit, operation)
        for index, call in enumerate(calls[first:], first):
            # A generator's code runs in whoever iterates it, who then stands between the two.
            is_generator = self.sites.routines[call.callee].signature.yields is not None
            if is_generator and (call.caller, call.callee) not in self._implicit.consumed:
                calls[index] = replace(call, indirect=True)

    def _invoke(self, unit: Unit, site: op.Invoke) -> None:
        callee, mode = unit.cells[site.callee], site.mode
        key = (mode, *callee.values)
        known = self._callees.get(key)
        if known is None:
            known = self._callees[key] = self._read_callee(callee, mode)
        shares, outside, inheriting = known
        if len(shares) > 1 and mode == "written":
            shares = self._on_self(unit, site, shares)
        if shares:
            self.sites.add(unit, site, shares)
        if (outside or not callee.values) and mode != "raise":
            self._leave_project(unit, site, outside)
        if inheriting:
            self._call_back(unit, site, inheriting)
        if mode == "written" or mode == "rewrap":
            self.written += 1
            if shares:
                self.guessed += shares[0][0].resolution == "guess"
            elif not callee.values:
                self.unresolved += not _is_data_method(unit, site)

    def _on_self(self, unit: Unit, site: op.Invoke, shares: Shares) -> Shares:
        """In a method, `self` is of no subclass that replaces that method."""
        callee, method = unit.facts.operations[site.callee], unit.routines[site.function]
        if type(callee) is not op.Attribute or not method.owner or not method.signature.receiver:
            return shares
        if unit.cells[callee.source] is not method.parameters[0]:
            return shares
        name = unit.module.facts.functions[site.function].qualname.rpartition(".")[2]
        routines = self.sites.routines
        owners = {t.function: routines[t.function].owner for t, _ in shares}
        barred = {f for f, cls in owners.items() if cls and _replaces(cls, method.owner, name)}
        if not barred:
            return shares
        options = [o for value in unit.cells[site.callee].values for o in self._targets.of(value)]
        possible = [option for option in options if not option or option[-1].function not in barred]
        return self.sites.shares(possible) or shares

    def _read_callee(self, callee: Cell, mode: str) -> _Callee:
        values = list(callee.values)
        if mode == "raise":
            values = [value for value in values if type(value) is ClassValue]
        elif mode == "decorator":
            values = [value for value in values if not is_other_form(value, callee)]
        options = [option for value in values for option in self._targets.of(value)]
        if mode == "callback":
            options = resolved(options, "callback")
        outside = [value for value in values if type(value) is Outside]
        inheriting = list(self.handoffs.constructed(values)) if mode == "written" else []
        return self.sites.shares(options), outside, inheriting

    def _call_back(self, unit: Unit, site: op.Invoke, callbacks: Iterable[Callback]) -> None:
        for options, chance in callbacks:
            called = self.sites.shares(options)
            self.sites.add(unit, site, [(target, chance * share) for target, share in called])

    def _leave_project(self, unit: Unit, site: op.Invoke, outside: list[Outside]) -> None:
        if site.arguments or any(callee.heir for callee in outside):
            self._call_back(unit, site, self.handoffs.read(unit, site, outside))
        if site.arguments and outside and outside[0].name in IMPORTERS:
            found = self._solver.modules_named(unit.cells[site.arguments[0]].values)
            loaded = [module.unit for module in found if module.unit]
            options: list[Option] = [
                (Target(target.first_function, "import"),) for target in loaded
            ]
            self.sites.add(unit, site, self.sites.shares(options))

    def _import(self, unit: Unit, site: op.Import) -> None:
        modules = self._solver.symbols.modules
        chain = modules.imported(unit, site.level, site.module) if site.runs else []
        if not chain:
            return
        child = modules.child(chain[-1], site.name) if site.name.isidentifier() else None
        loaded = [module.unit for module in (*chain, child) if module and module.unit]
        for target in [*modules.packages_above(loaded[0]), *loaded] if loaded else ():
            key = (site.function, site.block, target)
            if target is not unit and key not in self._imported:
                self._imported.add(key)
                self.sites.add(unit, site, [(Target(target.first_function, "import"), 1.0)])
        source = chain[-1].unit
        if source and "__getattr__" in source.facts.names and site.name.isidentifier():
            # Python asks a module for `__path__`, and for the name, before it tries a submodule.
            is_missing = site.name not in source.facts.names and source is not unit
            if is_missing or not source.module.is_package:
                hooks = source.cells[source.facts.names["__getattr__"]].values
                options = [option for hook in hooks for option in self._targets.of(hook)]
                self.sites.add(unit, site, self.sites.shares(resolved(options, "implicit")))


def _replaces(cls: ClassInfo, base: ClassInfo, name: str) -> bool:
    """Whether a subclass has a version of the method that never calls the base's."""
    definer = cls.lookup.get(name)
    if definer is None or definer is base or base not in definer.ancestors:
        return False
    versions = map(core, definer.unit.cells[definer.shape.members[name]].values)
    return not any(type(each) is not Routine or each.signature.extends for each in versions)


def _is_data_method(unit: Unit, site: op.Invoke) -> bool:
    callee = unit.facts.operations[site.callee]
    return site.callee == op.NOTHING or (
        type(callee) is op.Attribute and callee.name in DATA_ATTRIBUTES
    )
