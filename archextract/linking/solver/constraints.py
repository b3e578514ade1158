"""Constraint generation: gives each variable a cell, and each operation its constraints.

No other part of the solver reads operations.
"""

from collections.abc import Callable
from typing import Any

from archextract.library.conventions import PROXIES
from archextract.linking.model.cells import EMPTY, UNSET, Cell
from archextract.linking.model.definitions import Box, ClassInfo, Unit
from archextract.linking.model.symbols import Origin, Symbols
from archextract.linking.model.values import Outside, SuperValue
from archextract.linking.solver.arguments import DECORATING, Arguments
from archextract.linking.solver.attributes import Attributes
from archextract.linking.solver.calls import Calls
from archextract.linking.solver.guesses import Guesses
from archextract.linking.solver.names import Names
from archextract.linking.solver.narrowing import Narrowing
from archextract.linking.solver.operators import Operators
from archextract.linking.solver.protocols import Protocols
from archextract.linking.solver.signatures import Signatures
from archextract.linking.solver.worklist import Worklist
from archextract.values import facts as op

_DEFINITIONS = (op.FunctionRef, op.ClassRef, op.Import)


class Constraints:
    def __init__(
        self,
        worklist: Worklist,
        symbols: Symbols,
        signatures: Signatures,
        names: Names,
        attributes: Attributes,
        protocols: Protocols,
        operators: Operators,
        narrowing: Narrowing,
        calls: Calls,
        guesses: Guesses,
    ) -> None:
        self._worklist = worklist
        self._symbols = symbols
        self._signatures = signatures
        self._attributes = attributes
        self._operators = operators
        self._calls = calls
        self._guesses = guesses
        self._rules: dict[type, Callable[[Unit, Any], Cell]] = {
            op.Attribute: self._attribute,
            op.SetAttribute: self._set_attribute,
            op.NamedAttribute: self._named_attribute,
            op.Invoke: self._invoke,
            op.Collection: _collection,
            op.SetItem: self._set_item,
            op.Touch: lambda u, o: EMPTY,
            op.Parameter: lambda u, o: u.routines[o.function].parameters[o.position],
            op.Text: lambda u, o: names.constant(u, o.text),
            op.Pattern: lambda u, o: names.pattern(u, o.prefix, o.suffix),
            op.Super: lambda u, o: symbols.values.one(SuperValue, u.classes[o.cls]).cell,
            op.ModuleRef: lambda u, o: symbols.modules.of(u).cell,
            op.Item: lambda u, o: protocols.item(u.cells[o.source], o.key, u.cells[o.computed_key]),
            op.Iterate: lambda u, o: protocols.element(u.cells[o.source], o.protocol, o.position),
            op.Slice: lambda u, o: protocols.sliced(u.cells[o.source], o.start),
            op.Enter: lambda u, o: protocols.entered(u.cells[o.source], o.asynchronous),
            op.Operator: lambda u, o: operators.apply(o.name, u.cells[o.left], u.cells[o.right]),
            op.TypeOf: lambda u, o: narrowing.class_of(u.cells[o.source]),
            op.Narrow: lambda u, o: narrowing.narrowed(u, u.cells[o.source], o.classes),
            op.Declared: lambda u, o: narrowing.declared(u, u.cells[o.source], o.hint),
        }

    def generate(self, units: list[Unit]) -> None:
        # Any module may use another's functions and names, so those get their cells first.
        for unit in units:
            for routine in unit.routines:
                self._signatures.declare(routine)
            for variable in unit.facts.names.values():
                self._definition(unit, variable)
        for unit in units:
            self._generate(unit)
            for routine in unit.routines:
                self._signatures.connect_body(routine)
            for cls in unit.classes:
                _note_members(cls)

    def _generate(self, unit: Unit) -> None:
        cells, rules, merges = unit.cells, self._rules, []
        exported = set(unit.facts.names.values())
        cells[op.NOTHING] = EMPTY
        for variable, operation in enumerate(unit.facts.operations):
            rule = rules.get(type(operation))
            if rule:
                cells[variable] = rule(unit, operation)
            elif type(operation) is not op.Merge:
                self._definition(unit, variable)
            elif len(sources := operation.sources) == 1 and (
                sources[0] < variable and variable not in exported
            ):
                cells[variable] = cells[sources[0]]
            else:
                merges.append((self._definition(unit, variable), sources))
        for cell, sources in merges:
            for source in sources:
                self._worklist.connect(cells[source], cell)

    def _definition(self, unit: Unit, variable: int) -> Cell:
        """The cell of a definition, an import or a merge, which needs no other constraints."""
        if unit.cells[variable] is UNSET:
            unit.cells[variable] = EMPTY  # for circular imports
            unit.cells[variable] = self._define(unit, unit.facts.operations[variable])
        return unit.cells[variable]

    def _define(self, unit: Unit, operation: op.Operation) -> Cell:
        if type(operation) is op.FunctionRef:
            return unit.routines[operation.function].cell
        if type(operation) is op.ClassRef:
            return unit.classes[operation.cls].value().cell
        if type(operation) is op.Import:
            return self._cell_of(self._symbols.imported(unit, operation))
        if type(operation) is op.Free:
            return self._cell_of(self._symbols.free(unit, operation.name))
        if type(operation) is op.Merge and len(operation.sources) == 1:
            source = unit.facts.operations[operation.sources[0]]
            if type(source) in _DEFINITIONS:
                return self._definition(unit, operation.sources[0])
        return Cell()

    def _cell_of(self, origin: Origin | None) -> Cell:
        if isinstance(origin, tuple):
            return self._definition(*origin)
        if type(origin) is Outside and origin.name in PROXIES:
            cell = Cell()  # not fixed, so that a guess can say what it stands for
            self._worklist.add(cell, origin)
            return cell
        return origin.cell if origin else EMPTY

    def _attribute(self, unit: Unit, operation: op.Attribute) -> Cell:
        source = unit.cells[operation.source]
        if not source.fixed:
            is_parameter = type(unit.facts.operations[operation.source]) is op.Parameter
            self._guesses.note_load(source, operation.name, is_parameter)
        return self._attributes.load(source, operation.name)

    def _set_attribute(self, unit: Unit, operation: op.SetAttribute) -> Cell:
        cells = unit.cells
        self._attributes.store(cells[operation.target], operation.name, cells[operation.value])
        return EMPTY

    def _named_attribute(self, unit: Unit, operation: op.NamedAttribute) -> Cell:
        source, names = unit.cells[operation.source], unit.cells[operation.name]
        result = self._attributes.load_named(source, names)
        self._guesses.note_named_load(unit.routines[operation.function], source, names, result)
        return result

    def _set_item(self, unit: Unit, operation: op.SetItem) -> Cell:
        computed, value = unit.cells[operation.computed_key], unit.cells[operation.value]
        self._operators.store_item(unit.cells[operation.target], operation.key, computed, value)
        return EMPTY

    def _invoke(self, unit: Unit, operation: op.Invoke) -> Cell:
        cells, mode = unit.cells, operation.mode
        callees = cells[operation.callee]
        if mode == "raise" or (callees is EMPTY and mode not in DECORATING):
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
        return self._calls.add_site(
            Arguments(positional, result, keywords, *spreads, mode, callees)
        )


def _collection(unit: Unit, operation: op.Collection) -> Cell:
    cells = unit.cells
    items = [cells[item] for item in operation.items]
    if len(items) > 1 and not operation.mapping and all(c.fixed and not c.values for c in items):
        return EMPTY
    keys = [cells[key] for key in operation.computed_keys]
    return Box(operation.keys, items, operation.mapping, keys).cell


def _note_members(cls: ClassInfo) -> None:
    unit = cls.unit
    for name, variable in cls.shape.members.items():
        made = unit.facts.operations[variable]
        if type(made) is op.FunctionRef:
            cls.methods[name] = unit.routines[made.function]
        elif type(made) is op.Invoke and name in cls.shape.declared:
            cls.default_factories[name] = [
                unit.cells[argument]
                for keyword, argument in zip(
                    made.keywords[::-1], made.arguments[::-1], strict=False
                )
                if keyword in ("default_factory", "factory")
            ]
