"""Reads the calls off the operations, once their points-to sets are known.

No other part of the call graph reads operations.
"""

from collections.abc import Callable, Iterable
from typing import Any

from msgspec.structs import replace

from archextract.ir import operations as op
from archextract.ir.queries import root
from archextract.library.conventions import DATA_ATTRIBUTES, IMPORTERS
from archextract.library.hooks import Hooks
from archextract.linking.graph.implicit import ImplicitCalls
from archextract.linking.graph.outside import Callback, Handed, Handoffs, code_in, receiver_names
from archextract.linking.graph.sites import Place, Sites
from archextract.linking.graph.written import Callees, Imports
from archextract.linking.model.cells import EMPTY, Cell, Value
from archextract.linking.model.definitions import ClassValue, Routine, Unit
from archextract.linking.model.modules import Modules
from archextract.linking.model.values import Outside
from archextract.linking.solver.constraints import is_text
from archextract.linking.solver.solve import Solution

_COMPARISONS = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
_COMPARISONS |= {"in": "contains", "not in": "contains"}
_PLAIN_DATA = (op.Constant, op.Format, op.Collection, op.Compare)


class CallGraph:
    def __init__(
        self, units: list[Unit], modules: Modules, solution: Solution, hooks: Hooks
    ) -> None:
        self.sites = Sites(units, solution.wrappers.wrapped)
        self.handoffs = Handoffs(self.sites.targets, hooks)
        self.written = self.guessed = self.unresolved = 0
        self._accessor_names = solution.accessor_names
        self._callees = Callees(self.sites, self.handoffs, solution.wrappers)
        self._imports = Imports(self.sites, modules)
        self._implicit = ImplicitCalls(self.sites, units, solution.accessors)
        self._rules: dict[type, Callable[[Unit, Any], None]] = {
            op.Invoke: self._invoke,
            op.Import: self._import,
            op.Attribute: self._attribute,
            op.SetAttribute: self._set_attribute,
            op.Touch: self._touch,
            op.Item: self._item,
            op.SetItem: self._set_item,
            op.Iterate: self._iterate,
            op.Enter: self._enter,
            op.Operator: self._operator,
            op.Compare: self._compare,
            op.Slice: self._slice,
            op.ClassRef: self._define_class,
        }

    def read(self, unit: Unit) -> None:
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
        if mode == "builtin":
            self.written += 1
            return
        shares, outside, inheriting = self._callees.of(callee, mode)
        if shares:
            place = _place(unit, site)
            if len(shares) > 1 and mode == "written" and _is_on_self(unit, site, place.caller):
                shares = self._callees.on_self(place.caller, callee, shares)
            self.sites.add(place, shares)
        if (outside or not callee.values) and mode != "raise":
            self._leave_project(unit, site, outside)
        if inheriting:
            self._call_back(_place(unit, site), inheriting)
        if mode == "written" or mode == "rewrap":
            self.written += 1
            if shares:
                self.guessed += shares[0][0].resolution == "guess"
            elif not callee.values:
                self.unresolved += not _is_data_method(unit, site)

    def _leave_project(self, unit: Unit, site: op.Invoke, outside: list[Outside]) -> None:
        if any(callee.heir for callee in outside):
            self._call_back(_place(unit, site), self.handoffs.inherited(outside))
        first_keyword = len(site.arguments) - len(site.keywords)
        for position, argument in enumerate(site.arguments):
            if not unit.cells[argument].values:
                continue
            code, viewed = code_in(unit.cells[argument]), _viewed_classes(unit, argument)
            if code or viewed:
                keyword = (
                    site.keywords[position - first_keyword] if position >= first_keyword else ""
                )
                handed, place = Handed(position, keyword, code, viewed), _place(unit, site)
                receivers = _receivers(unit, site, outside)
                callbacks = self.handoffs.hand_over(place, site.mode, receivers, handed)
                self._call_back(place, callbacks)
        if site.arguments and outside and outside[0].name in IMPORTERS:
            self._imports.by_name(_place(unit, site), unit.cells[site.arguments[0]])

    def _call_back(self, place: Place, callbacks: Iterable[Callback]) -> None:
        for options, chance in callbacks:
            called = self.sites.shares(options)
            self.sites.add(place, [(target, chance * share) for target, share in called])

    def _import(self, unit: Unit, site: op.Import) -> None:
        if site.runs:
            self._imports.statement(_place(unit, site), site.level, site.module, site.name)

    def _attribute(self, unit: Unit, site: op.Attribute) -> None:
        if site.name in self._accessor_names:
            self._implicit.access(_place(unit, site), unit.cells[site.source], site.name, "getter")

    def _set_attribute(self, unit: Unit, site: op.SetAttribute) -> None:
        place, target = _place(unit, site), unit.cells[site.target]
        if site.name in self._accessor_names:
            self._implicit.access(place, target, site.name, "setter")
        self._implicit.protocol(place, target, "setattr")

    def _touch(self, unit: Unit, site: op.Touch) -> None:
        source = unit.cells[site.source]
        if not source.values:
            return
        if site.protocol == "resume":
            self._implicit.iterate(_place(unit, site), source, "iter", _maker(unit, site.source))
        elif site.protocol[:4] == "del ":
            self._implicit.access(_place(unit, site), source, site.protocol[4:], "deleter")
        else:
            self._implicit.protocol(_place(unit, site), source, site.protocol)

    def _item(self, unit: Unit, site: op.Item) -> None:
        if not (source := unit.cells[site.source]).values:
            return
        if site.deletes:
            self._implicit.protocol(_place(unit, site), source, "delitem")
        else:
            self._implicit.item(_place(unit, site), source, unit.cells[site.index])

    def _slice(self, unit: Unit, site: op.Slice) -> None:
        if (source := unit.cells[site.source]).values and not site.implied:
            self._implicit.protocol(_place(unit, site), source, "getitem")

    def _compare(self, unit: Unit, site: op.Compare) -> None:
        if protocol := _COMPARISONS.get(site.name):
            source = unit.cells[site.right if protocol == "contains" else site.left]
            if source.values:
                self._implicit.protocol(_place(unit, site), source, protocol)

    def _set_item(self, unit: Unit, site: op.SetItem) -> None:
        self._implicit.protocol(_place(unit, site), unit.cells[site.target], "setitem")

    def _iterate(self, unit: Unit, site: op.Iterate) -> None:
        if (source := unit.cells[site.source]).values and site.position <= 0:
            maker = _maker(unit, site.source)
            self._implicit.iterate(_place(unit, site), source, site.protocol, maker)

    def _enter(self, unit: Unit, site: op.Enter) -> None:
        self._implicit.enter(_place(unit, site), unit.cells[site.source], site.asynchronous)

    def _operator(self, unit: Unit, site: op.Operator) -> None:
        left, right = unit.cells[site.left], unit.cells[site.right]
        if (left.values or right.values) and not is_text(unit, site.left):
            self._implicit.operator(_place(unit, site), site.name, left, right)

    def _define_class(self, unit: Unit, site: op.ClassRef) -> None:
        cls, operations = unit.classes[site.cls], unit.facts.operations
        made = [v for v in cls.shape.members.values() if type(operations[v]) is op.Invoke]
        self._implicit.define_class(_place(unit, site), cls, [unit.cells[v] for v in made])


def _place(unit: Unit, site: op.Site) -> Place:
    return Place(
        unit.routines[site.function], unit.facts.line(site.variable), site.block, site.variable
    )


def _maker(unit: Unit, variable: int) -> Cell:
    """The callee of the call whose result a variable is."""
    operation = root(unit.facts, variable)
    return unit.cells[operation.callee] if type(operation) is op.Invoke else EMPTY


def _is_on_self(unit: Unit, site: op.Invoke, method: Routine) -> bool:
    callee = unit.facts.operations[site.callee]
    if type(callee) is not op.Attribute or not method.owner or not method.signature.receiver:
        return False
    return unit.cells[callee.source] is method.parameters[0]


def _is_data_method(unit: Unit, site: op.Invoke) -> bool:
    callee = unit.facts.operations[site.callee]
    if type(callee) is not op.Attribute:
        return False
    return callee.name in DATA_ATTRIBUTES or type(root(unit.facts, callee.source)) in _PLAIN_DATA


def _receivers(unit: Unit, site: op.Invoke, outside: list[Outside]) -> list[str]:
    written, callee = unit.facts.operations[site.callee], unit.cells[site.callee]
    if type(written) is op.Invoke:  # as in `@app.route("/")`
        written = unit.facts.operations[written.callee]
    if type(written) is op.Attribute:
        return receiver_names(callee, outside, unit.cells[written.source], written.name)
    return receiver_names(callee, outside, EMPTY, "")


def _viewed_classes(unit: Unit, argument: int) -> list[Value]:
    call = root(unit.facts, argument)
    method = unit.facts.operations[call.callee] if type(call) is op.Invoke else None
    if type(method) is not op.Attribute or not method.name.startswith("as_"):
        return []
    return [value for value in unit.cells[method.source].values if type(value) is ClassValue]
