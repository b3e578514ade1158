"""The calls of each site, with their shares."""

from collections.abc import Callable, Collection
from typing import Any

from msgspec.structs import replace

from archextract.linking.graph.outside import Handoffs
from archextract.linking.graph.shares import Shares, share_out
from archextract.linking.graph.targets import Option, Target, Targets, resolved
from archextract.linking.model.values import (
    Box,
    Cell,
    ClassValue,
    Instance,
    Outside,
    Unit,
    Value,
)
from archextract.linking.solver.invocation import is_other_form
from archextract.linking.solver.library import DATA_ATTRIBUTES, IMPORTERS
from archextract.linking.solver.members import Member
from archextract.linking.solver.wiring import Solver, operator_methods
from archextract.program import Call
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


class CallGraph:
    def __init__(self, solver: Solver, units: list[Unit]) -> None:
        self.calls: list[Call] = []
        self.sites = self.guessed = self.unresolved = 0
        self.targets = Targets()
        self.handoffs = Handoffs(solver, self.targets)
        self._solver = solver
        self._routines = [routine for unit in units for routine in unit.routines]
        self._site_counts = [0] * len(self._routines)
        self._shares: dict[Cell, Shares] = {}
        self._special = {n for unit in units for cls in unit.classes for n in cls.shape.members}
        self._wrapping = self._wrapped_pairs()
        self._consumed: set[tuple[int, int]] = set()
        self._imported: set[tuple[int, int, int]] = set()
        self._rules: dict[type, Callable[[Unit, Any], None]] = {
            op.Invoke: self._invoke,
            op.Attribute: lambda unit, a: self._access(unit, a, a.source, a.name, "getter"),
            op.SetAttribute: self._set_attribute,
            op.Touch: self._touch,
            op.Item: self._item,
            op.SetItem: lambda unit, s: self._protocol(unit, s, s.target, "setitem"),
            op.Iterate: self._iterate,
            op.Enter: self._enter,
            op.Operator: self._operator,
            op.Import: self._import,
            op.ClassRef: self._class,
        }

    def read(self, unit: Unit) -> None:
        self.sites += unit.facts.plain_calls
        self._imported.clear()
        rules, first = self._rules, len(self.calls)
        for operation in unit.facts.operations:
            if rule := rules.get(type(operation)):
                rule(unit, operation)
        for index, call in enumerate(self.calls[first:], first):
            # A generator's code runs in whoever iterates it, who then stands between the two.
            is_generator = self._routines[call.callee].signature.yields is not None
            if is_generator and (call.caller, call.callee) not in self._consumed:
                self.calls[index] = replace(call, indirect=True)

    def _wrapped_pairs(self) -> set[tuple[int, int]]:
        """Each wrapper, with each function that it calls on behalf of that function's callers."""
        pairs: set[tuple[int, int]] = set()
        for wrapped in self._solver.wrapped:
            wrappers = self.targets.of(wrapped.wrapper)
            wrappers = wrappers or self.targets.special(wrapped.wrapper, ("__get__",))
            outer = [option[-1].function for option in wrappers if option]
            inner = [
                target.function for option in self.targets.of(wrapped.inner) for target in option
            ]
            pairs.update((wrapper, function) for wrapper in outer for function in inner)
        return pairs

    def _add(self, unit: Unit, site: op.Site, options: list[Option]) -> None:
        if any(options):
            self._emit(unit, site, share_out(options, self._routines))

    def _emit(self, unit: Unit, site: op.Site, shares: Shares) -> None:
        caller, step = unit.first_function + site.function, None
        for (callee, resolution, indirect, through, own_step), share in shares:
            if own_step != step:
                step = own_step
                self._site_counts[caller] += 1
            if (caller, callee) in self._wrapping:
                resolution = "wrapped"
            number, line = self._site_counts[caller] - 1, site.line
            self.calls.append(
                Call(caller, callee, number, line, site.block, share, resolution, indirect, through)
            )

    def _invoke(self, unit: Unit, site: op.Invoke) -> None:
        callee = unit.cells[site.callee]
        if site.mode == "raise":
            classes = [value for value in callee.values if type(value) is ClassValue]
            return self._add(unit, site, [o for value in classes for o in self.targets.of(value)])
        shares = self._shares.get(callee)
        if shares is None:
            values = list(callee.values)
            if site.mode == "decorator":
                values = [value for value in values if not is_other_form(value, callee)]
            options = [option for value in values for option in self.targets.of(value)]
            shares = self._shares[callee] = (
                share_out(options, self._routines) if any(options) else []
            )
        if site.mode == "callback":
            shares = [(t._replace(resolution="callback"), share) for t, share in shares]
        self._emit(unit, site, shares)
        outside = [value for value in callee.values if type(value) is Outside]
        if outside or not shares:
            for options, chance in self.handoffs.read(unit, site, outside):
                called = share_out(options, self._routines)
                self._emit(unit, site, [(target, chance * share) for target, share in called])
        if any(value.name in IMPORTERS for value in outside) and site.arguments:
            self._import_by_name(unit, site)
        if site.mode in ("written", "rewrap"):
            self.sites += 1
            self.guessed += bool(shares) and shares[0][0].resolution == "guess"
            self.unresolved += not callee.values and not _is_data_method(unit, site)
        return None

    def _access(self, unit: Unit, site: op.Site, source: int, name: str, role: str) -> None:
        if name not in self._solver.accessor_names:
            return
        options: list[Option] = []
        for owner in unit.cells[source].values:
            member = owner.members.get(name)
            accessors = member.accessors if type(member) is Member else ()
            options += [o for a in accessors if a.role == role for o in self.targets.of(a)] or [()]
        self._add(unit, site, resolved(options, "implicit"))

    def _set_attribute(self, unit: Unit, site: op.SetAttribute) -> None:
        self._access(unit, site, site.target, site.name, "setter")
        self._protocol(unit, site, site.target, "setattr")

    def _options(self, values: Collection[Value], names: tuple[str, ...]) -> list[Option]:
        if self._special.isdisjoint(names) or _is_mixed(values):
            return []
        special = self.targets.special
        return [option for owner in values for option in special(owner, names) or [()]]

    def _protocol(self, unit: Unit, site: op.Site, source: int, protocol: str) -> None:
        if values := unit.cells[source].values:
            names = _FALLBACKS.get(protocol) or (f"__{protocol}__",)
            self._add(unit, site, self._options(values, names))

    def _touch(self, unit: Unit, site: op.Touch) -> None:
        if site.protocol == "resume":
            self._iterate(unit, op.Iterate(site.function, site.line, site.block, site.source))
        elif site.protocol.startswith("del "):
            self._access(unit, site, site.source, site.protocol[4:], "deleter")
        else:
            self._protocol(unit, site, site.source, site.protocol)

    def _item(self, unit: Unit, site: op.Item) -> None:
        self._protocol(unit, site, site.source, "getitem")
        if any(type(owner) is Box for owner in unit.cells[site.source].values):
            self._protocol(unit, site, site.computed_key, "hash")
        if "__class_getitem__" in self._special:
            classes = [v.cls for v in unit.cells[site.source].values if type(v) is ClassValue]
            options = [self.targets.method(cls, "__class_getitem__") for cls in classes]
            self._add(unit, site, resolved(options, "implicit"))

    def _iterate(self, unit: Unit, site: op.Iterate) -> None:
        values = list(unit.cells[site.source].values)
        if not values or site.position > 0:
            return
        iterators, direct = values, self._options(values, ("__iter__", "__aiter__"))
        if site.protocol != "next":
            self._protocol(unit, site, site.source, site.protocol)
            given = [value.members.get(f"__{site.protocol}__()") for value in values]
            iterators = [iterator for cell in given if cell for iterator in cell.values]
        self._add(unit, site, self._options(iterators, _FALLBACKS["next"]))
        caller = unit.first_function + site.function
        inner = [value.generator for value in iterators if type(value) is Box]
        self._consumed.update((caller, generator.index) for generator in inner if generator)
        maker = unit.facts.operations[site.source]
        if type(maker) is op.Invoke:  # a generator that is made here is already a call from here
            made = {t.function for t, _ in self._shares.get(unit.cells[maker.callee], ())}
        else:
            made = set()
        generators = [value.generator for value in values if type(value) is Box] or inner
        made |= {target.function for option in direct for target in option}
        self._consumed.update((caller, generator.index) for generator in generators if generator)
        resumed = [(Target(g.index, "implicit"),) if g else () for g in generators]
        self._add(unit, site, [o for o in resumed if not o or o[0].function not in made])

    def _enter(self, unit: Unit, site: op.Enter) -> None:
        for protocol in ("aenter", "aexit") if site.asynchronous else ("enter", "exit"):
            self._protocol(unit, site, site.source, protocol)

    def _operator(self, unit: Unit, site: op.Operator) -> None:
        left, right = unit.cells[site.left].values, unit.cells[site.right].values
        options = self._options(left, tuple(operator_methods(site.name, False))) if left else []
        if right and not any(options):
            options = self._options(right, tuple(operator_methods(site.name, True)))
        self._add(unit, site, options)

    def _class(self, unit: Unit, site: op.ClassRef) -> None:
        cls, method = unit.classes[site.cls], self.targets.method
        steps = [method(cls.metaclass, n) for n in ("__new__", "__init__") if cls.metaclass]
        hooked = [base for base in cls.mro[1:] if "__init_subclass__" in base.shape.members]
        steps += [method(base, "__init_subclass__") for base in hooked[:1]]
        for option in steps:
            self._add(unit, site, resolved([option], "implicit"))
        if "__set_name__" in self._special:
            for variable in cls.shape.members.values():
                values = unit.cells[variable].values
                special = self.targets.special
                self._add(unit, site, [o for v in values for o in special(v, ("__set_name__",))])

    def _import(self, unit: Unit, site: op.Import) -> None:
        modules = self._solver.symbols.modules
        chain = modules.imported(unit, site.level, site.module) if site.runs else []
        child = modules.child(chain[-1], site.name) if chain and site.name.isidentifier() else None
        loaded = [module.unit for module in (*chain, child) if module and module.unit]
        above = modules.packages_above(loaded[0]) if loaded else []
        for target in dict.fromkeys([*reversed(above), *loaded]):
            key = (site.function, site.block, target.index)
            if target is not unit and key not in self._imported:
                self._imported.add(key)
                self._emit(unit, site, [(Target(target.first_function, "import"), 1.0)])
        source = chain[-1].unit if chain and site.name.isidentifier() else None
        if source and "__getattr__" in source.facts.names:
            # Python asks a module for `__path__`, and for the name, before it tries a submodule.
            is_missing = site.name not in source.facts.names and source is not unit
            if is_missing or not source.module.is_package:
                hooks = source.cells[source.facts.names["__getattr__"]].values
                options = [option for hook in hooks for option in self.targets.of(hook)]
                self._add(unit, site, resolved(options, "implicit"))

    def _import_by_name(self, unit: Unit, site: op.Invoke) -> None:
        found = self._solver.modules_named(unit.cells[site.arguments[0]].values)
        loaded = [module.unit for module in found if module.unit]
        self._add(unit, site, [(Target(target.first_function, "import"),) for target in loaded])


def _is_mixed(values: Collection[Value]) -> bool:
    """Whether the values are of many sorts, so that the place most likely holds plain data."""
    if len(values) < 3:
        return False
    return len({value.cls.root if type(value) is Instance else type(value) for value in values}) > 2


def _is_data_method(unit: Unit, site: op.Invoke) -> bool:
    callee = unit.facts.operations[site.callee]
    return site.callee == op.NOTHING or (
        type(callee) is op.Attribute and callee.name in DATA_ATTRIBUTES
    )
