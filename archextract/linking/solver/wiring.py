"""Turns each module's operations into cells and the rules between them."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from archextract.linking.model.symbols import Symbols
from archextract.linking.model.values import (
    EMPTY,
    Box,
    Cell,
    ClassValue,
    Instance,
    Name,
    Outside,
    SuperValue,
    TextCell,
    Unit,
    Value,
    fixed_cell,
)
from archextract.linking.solver.containers import Arguments, constant
from archextract.linking.solver.routines import Routines
from archextract.linking.solver.wrapping import DECORATING
from archextract.values import facts as op


class Solver(Routines):
    def __init__(self, symbols: Symbols) -> None:
        super().__init__(symbols)
        self.decorations: list[Arguments] = []
        self.receivers: list[tuple[Cell, str, bool]] = []
        """Each open cell that an attribute is read on, the name, and whether it is a parameter."""
        self.named_reads: list[tuple[Unit, op.NamedAttribute, Cell]] = []
        self._texts: dict[tuple[str, bool], Cell] = {}
        self._rules: dict[type, Callable[[Unit, Any], Cell]] = {
            op.Attribute: self._attribute,
            op.Invoke: self._invoke,
            op.Touch: lambda unit, touch: EMPTY,
            op.Parameter: lambda unit, p: unit.routines[p.function].parameters[p.position],
            op.Text: self._text,
            op.Pattern: self._pattern,
            op.Super: lambda unit, s: self.one(SuperValue, unit.classes[s.cls]).cell,
            op.ModuleRef: lambda unit, _: symbols.modules.of(unit).cell,
            op.Collection: self._collection,
            op.SetAttribute: self._set_attribute,
            op.NamedAttribute: self._named_attribute,
            op.Item: self._item,
            op.SetItem: self._set_item,
            op.Iterate: lambda unit, i: self._derive(
                unit.cells[i.source], self.iterate, i.protocol, i.position
            ),
            op.Slice: lambda unit, s: self._derive(unit.cells[s.source], self.take_slice, s.start),
            op.TypeOf: lambda unit, t: self._derive(unit.cells[t.source], self._add_class),
            op.Enter: lambda unit, e: self._derive(unit.cells[e.source], self._enter, e),
            op.Operator: self._operator,
            op.Narrow: self._narrow,
            op.Declared: self._declared_value,
        }

    def wire(self, unit: Unit) -> None:
        cells, rules, merges = unit.cells, self._rules, []
        exported = set(unit.facts.names.values())
        cells[op.NOTHING] = EMPTY
        for variable, operation in enumerate(unit.facts.operations):
            rule = rules.get(type(operation))
            if rule:
                cells[variable] = rule(unit, operation)
            elif type(operation) is not op.Merge:
                self.early(unit, variable)
            elif len(sources := operation.sources) == 1 and (
                sources[0] < variable and variable not in exported
            ):
                cells[variable] = cells[sources[0]]
            else:
                merges.append((self.early(unit, variable), sources))
        for cell, sources in merges:
            for source in sources:
                self.connect(cells[source], cell)
        for routine in unit.routines:
            self.wire_routine(routine)

    def pass_unknown_decorators(self) -> bool:
        """Takes a decorator that gave nothing to give its function back. Tells if any did."""
        stuck = [call for call in self.decorations if not call.result.values]
        ready = [call for call in stuck if call.positional[0].values]
        for call in ready:
            self.connect(call.positional[0], call.result)
        self.decorations = [call for call in stuck if not call.positional[0].values]
        return bool(ready)

    def _derive(self, source: Cell, rule: Callable[..., None], *details: object) -> Cell:
        if source.fixed and not source.values:
            return EMPTY
        result = Cell()
        self.watch(source, partial(rule, result, *details))
        return result

    def _text(self, unit: Unit, operation: op.Text) -> Cell:
        is_name = unit.facts.builds_names and operation.text in self.symbols.code_names
        cell = self._texts.get((operation.text, is_name))
        if cell is None:
            cell = TextCell(operation.text, [self.name(operation.text)] if is_name else [])
            self._texts[operation.text, is_name] = cell
        return cell

    def _pattern(self, unit: Unit, operation: op.Pattern) -> Cell:
        is_used = unit.facts.builds_names
        return self.name(operation.prefix, operation.suffix).cell if is_used else EMPTY

    def _attribute(self, unit: Unit, operation: op.Attribute) -> Cell:
        source = unit.cells[operation.source]
        if source.fixed:
            if len(source.values) < 2:
                (owner,) = source.values or (None,)
                return self.member(owner, operation.name) if owner else EMPTY
        else:
            is_parameter = type(unit.facts.operations[operation.source]) is op.Parameter
            self.receivers.append((source, operation.name, is_parameter))
        result = Cell()
        self.watch(source, partial(self._read, result, operation.name))
        return result

    def _read(self, result: Cell, name: str, owner: Value) -> None:
        self.connect(owner.members.get(name) or self.member(owner, name), result)

    def _invoke(self, unit: Unit, operation: op.Invoke) -> Cell:
        cells, mode = unit.cells, operation.mode
        callees, is_decorator = cells[operation.callee], mode in DECORATING
        if mode == "raise" or (callees is EMPTY and not is_decorator):
            return EMPTY
        positional = [cells[argument] for argument in operation.arguments]
        keywords: tuple[tuple[str, Cell], ...] = ()
        if operation.keywords:
            count = len(positional) - len(operation.keywords)
            pairs = zip(operation.keywords, positional[count:], strict=True)
            keywords = tuple([pair for pair in pairs if pair[1] is not EMPTY])
            del positional[count:]
        result = Cell() if operation.is_used else EMPTY
        spreads = cells[operation.spread], cells[operation.spread_keywords]
        call = Arguments(positional, result, keywords, *spreads, mode, callees)
        if is_decorator:
            self.decorations.append(call)
        self.watch(callees, partial(self.call_at_site, call))
        return result

    def _collection(self, unit: Unit, operation: op.Collection) -> Cell:
        cells = unit.cells
        items = [cells[item] for item in operation.items]
        if (
            len(items) > 1
            and not operation.mapping
            and all(c.fixed and not c.values for c in items)
        ):
            return EMPTY
        keys = [cells[key] for key in operation.computed_keys]
        return Box(operation.keys, items, operation.mapping, keys).cell

    def _set_attribute(self, unit: Unit, operation: op.SetAttribute) -> Cell:
        value = unit.cells[operation.value]
        self.watch(unit.cells[operation.target], partial(self.store, operation.name, value))
        return EMPTY

    def _named_attribute(self, unit: Unit, operation: op.NamedAttribute) -> Cell:
        names = unit.cells[operation.name]
        result = self._derive(unit.cells[operation.source], self._each_name, names)
        self.named_reads.append((unit, operation, result))
        return result

    def _each_name(self, result: Cell, names: Cell, owner: Value) -> None:
        self.watch(names, partial(self.read_named, result, owner))

    def _item(self, unit: Unit, operation: op.Item) -> Cell:
        computed = unit.cells[operation.computed_key]
        key = constant(computed) if operation.key is None else operation.key
        return self._derive(unit.cells[operation.source], self.read_item, key, computed)

    def _set_item(self, unit: Unit, operation: op.SetItem) -> Cell:
        key, value = unit.cells[operation.computed_key], unit.cells[operation.value]
        if key is not EMPTY or value is not EMPTY:
            call = Arguments([key, value], EMPTY)
            self.watch(unit.cells[operation.target], partial(self._store_item, operation, call))
        return EMPTY

    def _store_item(self, operation: op.SetItem, call: Arguments, owner: Value) -> None:
        if type(owner) is Instance:
            self.watch(self.member(owner, "__setitem__"), partial(self.call, call, EMPTY, 0))
        elif type(owner) is Box:
            self.put(owner, operation.key, call.positional[1])
            if owner.mapping and not owner.closed and call.positional[0] is not EMPTY:
                self.connect(call.positional[0], self.keys(owner))

    def _add_class(self, result: Cell, value: Value) -> None:
        if type(value) is Instance:
            self.add(result, value.cls.value(value.evidence))

    def _enter(self, result: Cell, operation: op.Enter, manager: Value) -> None:
        name = "__aenter__" if operation.asynchronous else "__enter__"
        if type(manager) is Box:
            self.connect(self.everything(manager), result)
        elif type(manager) is Instance and manager.cls.definers(name, manager.evidence):
            self.connect(self.special_result(manager, name), result)
        else:
            self.add(result, manager)

    def _operator(self, unit: Unit, operation: op.Operator) -> Cell:
        left, right = unit.cells[operation.left], unit.cells[operation.right]
        result = EMPTY
        for own, other, reflected in ((left, right, False), (right, left, True)):
            if own.values or not own.fixed:
                result = Cell() if result is EMPTY else result
                self.watch(own, partial(self._operate, result, operation.name, other, reflected))
        return result

    def _operate(self, result: Cell, name: str, other: Cell, reflected: bool, value: Value) -> None:
        if type(value) is Box:
            if name in ("add", "iadd", "or", "ior") or not reflected:
                self.add(result, value)
            if name in ("iadd", "ior") and not reflected:
                self.watch(other, partial(self.fill, value))
        elif type(value) is Instance:
            for method in operator_methods(name, reflected):
                if method in value.cls.lookup:
                    member = self.member(value, method)
                    self.call_jointly(Arguments([other], result), result, 0, member, member)
                    break

    def _narrow(self, unit: Unit, operation: op.Narrow) -> Cell:
        named = self.symbols.classes_in(unit, operation.classes)
        found = [value.cls.instance("annotation") for value in named if type(value) is ClassValue]
        source = unit.cells[operation.source]
        if not named:
            return source
        outside = frozenset(value.name for value in named if type(value) is Outside)
        if not outside or source is EMPTY:
            return self.cell_with(found)
        result = self._derive(source, self._keep_if_possible, outside)
        for value in found:
            self.add(result, value)
        return result

    def _keep_if_possible(self, result: Cell, classes: frozenset[str], value: Value) -> None:
        if type(value) is Instance:
            is_abstract = any(name.startswith(("collections.", "typing.")) for name in classes)
            if not is_abstract and classes.isdisjoint(value.cls.outside_bases):
                return
        elif classes == {"builtins.str"} and type(value) is not Name:
            return
        self.add(result, value)

    def _declared_value(self, unit: Unit, operation: op.Declared) -> Cell:
        promise = self.annotations.promise(unit, operation.hint)
        source = unit.cells[operation.source]
        if not promise.values:
            return source
        if promise.closed:
            return fixed_cell(promise.values)
        result = Cell()
        self.connect(source, result)
        for value in promise.values:
            self.add(result, value)
        return result


@cache
def operator_methods(name: str, reflected: bool) -> list[str]:
    """The special methods that an operator tries on one operand, in order."""
    plain = name[1:] if name[0] == "i" and name != "invert" else name
    names = [plain, "div"] if plain == "truediv" else [plain]
    if reflected:
        return [f"__r{each}__" for each in names]
    return [f"__{each}__" for each in dict.fromkeys([name, *names])]
