"""Constraint generation: gives each variable a cell, and each operation its constraints.

No other part of the solver reads operations.
"""

from collections.abc import Callable
from typing import Any

from archextract.facts import NOWHERE
from archextract.ir import operations as op
from archextract.ir.queries import root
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

_DEFINITIONS = (op.FunctionRef, op.ClassRef, op.Import)
_PLAIN_DATA = frozenset(
    {op.Touch, op.Compare, op.Not, op.Format, op.Unpack, op.Return, op.Raise, op.Yield}
)
_LONGEST_NAME = 80
_MOST_POSITIONS = 12
"""A longer list is a table, whose items are not told apart by position."""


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
        self._names = names
        self._narrowing = narrowing
        self._protocols = protocols
        self._merges: list[tuple[Cell, tuple[int, ...]]] = []
        """Those whose sources may come later in the module."""
        self._rules: dict[type, Callable[[Unit, Any], Cell]] = {
            op.Attribute: self._attribute,
            op.SetAttribute: self._set_attribute,
            op.NamedAttribute: self._named_attribute,
            op.Invoke: self._invoke,
            op.Collection: _collection,
            op.Item: self._item,
            op.SetItem: self._set_item,
            op.Constant: self._constant,
            op.Phi: lambda u, o: self._joined(u, o.variable, o.sources),
            op.Logical: self._logical,
            op.Narrow: self._narrow,
            op.Reload: _reload,
            op.Operator: self._operator,
            op.Parameter: lambda u, o: u.routines[o.function].parameters[o.position],
            op.Pattern: lambda u, o: names.pattern(u, o.prefix, o.suffix),
            op.Super: lambda u, o: symbols.values.one(SuperValue, u.classes[o.cls]).cell,
            op.ModuleRef: lambda u, o: symbols.modules.of(u).cell,
            op.Iterate: lambda u, o: protocols.element(u.cells[o.source], o.protocol, o.position),
            op.Slice: lambda u, o: protocols.sliced(u.cells[o.source], _start(u, o)),
            op.Enter: lambda u, o: protocols.entered(u.cells[o.source], o.asynchronous),
            op.TypeOf: lambda u, o: narrowing.class_of(u.cells[o.source]),
            op.Caught: lambda u, o: narrowing.narrowed(u, EMPTY, o.classes),
            op.Declared: lambda u, o: narrowing.declared(u, u.cells[o.source], o.hint),
            **dict.fromkeys((op.Copy, op.Await), lambda u, o: u.cells[o.source]),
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
        cells, rules = unit.cells, self._rules
        exported = set(unit.facts.names.values())
        cells[op.NOTHING] = cells[op.UNBOUND] = EMPTY
        for variable, operation in enumerate(unit.facts.operations[op.NONE :], op.NONE):
            kind = type(operation)
            if kind in _PLAIN_DATA:
                cells[variable] = EMPTY
            elif rule := rules.get(kind):
                cells[variable] = rule(unit, operation)
            elif type(operation) is not op.Merge:
                self._definition(unit, variable)
            elif variable in exported:
                self._merges.append((self._definition(unit, variable), operation.sources))
            else:
                cells[variable] = self._joined(unit, variable, operation.sources)
        for cell, sources in self._merges:
            for source in sources:
                self._worklist.connect(cells[source], cell)
        self._merges.clear()

    def _joined(self, unit: Unit, variable: int, sources: tuple[int, ...]) -> Cell:
        """Most joins are of one value and plain data, and need no cell of their own."""
        if max(sources, default=0) < variable:
            joined = EMPTY
            for source in sources:
                cell = unit.cells[source]
                if cell is not EMPTY and cell is not joined:
                    if joined is not EMPTY:
                        break
                    joined = cell
            else:
                return joined
        joined = Cell()
        self._merges.append((joined, sources))
        return joined

    def _logical(self, unit: Unit, operation: op.Logical) -> Cell:
        operands = operation.operands
        given = operands if operation.name == "or" else operands[-1:]
        return self._joined(unit, operation.variable, given)

    def _narrow(self, unit: Unit, operation: op.Narrow) -> Cell:
        source = unit.cells[operation.source]
        if operation.test == "instance" and operation.classes:
            return self._narrowing.narrowed(unit, source, operation.classes)
        return source

    def _constant(self, unit: Unit, constant: op.Constant) -> Cell:
        text = constant.value
        if constant.kind == "str" and type(text) is str and len(text) < _LONGEST_NAME:  # noqa: SIM102
            if text.replace(".", "_").isidentifier():
                return self._names.constant(unit, text)
        return EMPTY

    def _operator(self, unit: Unit, operation: op.Operator) -> Cell:
        if is_text(unit, operation.left):
            return EMPTY
        left, right = unit.cells[operation.left], unit.cells[operation.right]
        return self._operators.apply(operation.name, left, right)

    def _item(self, unit: Unit, item: op.Item) -> Cell:
        key = constant_key(unit, item.index)
        computed = unit.cells[item.index] if key is None else EMPTY
        return (
            EMPTY if item.deletes else self._protocols.item(unit.cells[item.source], key, computed)
        )

    def _definition(self, unit: Unit, variable: int) -> Cell:
        """The cell of a definition, an import or a merge, which needs no other constraints."""
        if unit.cells[variable] is UNSET:
            unit.cells[variable] = EMPTY  # for circular imports
            unit.cells[variable] = self._define(unit, unit.facts.operations[variable])
        return unit.cells[variable]

    def _define(self, unit: Unit, operation: op.Operation) -> Cell:
        if type(operation) is op.FunctionRef:
            return unit.routines[operation.target].cell
        if type(operation) is op.ClassRef:
            return unit.classes[operation.cls].value().cell
        if type(operation) is op.Import:
            return self._cell_of(self._symbols.imported(unit, operation))
        if type(operation) is op.Free:
            return self._cell_of(self._symbols.free(unit, operation.name))
        if type(operation) is op.Merge and len(operation.sources) == 1:
            source = unit.facts.operations[operation.sources[0]]
            while type(source) is op.Copy:
                source = unit.facts.operations[source.source]
            if isinstance(source, _DEFINITIONS):
                return self._definition(unit, source.variable)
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
            is_parameter = type(root(unit.facts, operation.source)) is op.Parameter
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
        key, value = constant_key(unit, operation.index), unit.cells[operation.value]
        computed = unit.cells[operation.index] if key is None else EMPTY
        self._operators.store_item(unit.cells[operation.target], key, computed, value)
        return EMPTY

    def _invoke(self, unit: Unit, operation: op.Invoke) -> Cell:
        cells, mode = unit.cells, operation.mode
        if mode == "builtin":
            return cells[operation.model]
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


def constant_key(unit: Unit, variable: int) -> op.Key | None:
    made = unit.facts.operations[variable]
    key = made.value if type(made) is op.Constant and made.kind in ("str", "int") else None
    return key if isinstance(key, str) or (isinstance(key, int) and key >= 0) else None


def is_text(unit: Unit, variable: int) -> bool:
    """Whether it is a string by its form, so that operators on it run no code of the project."""
    made = unit.facts.operations[variable]
    for _ in range(_MOST_POSITIONS):
        if type(made) is op.Operator and variable not in unit.facts.labels:
            variable = made.left
            made = unit.facts.operations[variable]
    return type(made) is op.Format or (type(made) is op.Constant and made.kind == "str")


def _start(unit: Unit, operation: op.Slice) -> int:
    start = constant_key(unit, operation.start) if operation.start else 0
    return start if type(start) is int else NOWHERE


def _reload(unit: Unit, operation: op.Reload) -> Cell:
    """The solver follows a store to an item, and an `isinstance` test of an attribute."""
    known = unit.facts.operations[operation.value]
    while type(known) is op.Narrow and known.test != "instance":
        known = unit.facts.operations[known.source]
        known = unit.facts.operations[known.value] if type(known) is op.Reload else known
    if type(known) is op.Narrow:
        return unit.cells[known.variable]
    is_item = type(unit.facts.operations[operation.source]) is op.Item
    if is_item and not operation.stale and isinstance(known, op.SetItem | op.Copy):
        stored = unit.cells[known.value if isinstance(known, op.SetItem) else known.source]
        if stored is not EMPTY:
            return stored
    return unit.cells[operation.source]


def _collection(unit: Unit, made: op.Collection) -> Cell:
    cells = unit.cells
    items = [cells[item] for item in made.items]
    if made.form == "dict":
        keyed, loose, computed = {}, items[len(made.keys) :], []
        for variable, item in zip(made.keys, items, strict=False):
            key = None if made.over else constant_key(unit, variable)
            if key is None:
                computed.append(cells[variable])
                loose.append(item)
            elif item is not EMPTY:
                keyed[key] = item
        return Box(tuple(keyed), [*keyed.values(), *loose], True, computed).cell
    is_filled_later = made.form != "tuple" and len(items) < 2 and (made.size >= 0 or not items)
    if not is_filled_later and all(cell.fixed and not cell.values for cell in items):
        return EMPTY
    is_listed = made.size == len(items) <= _MOST_POSITIONS
    return Box(tuple(range(len(items))) if is_listed else (), items).cell


def _note_members(cls: ClassInfo) -> None:
    unit = cls.unit
    for name, variable in cls.shape.members.items():
        made = unit.facts.operations[variable]
        if type(made) is op.FunctionRef and not cls.copies_default(name):
            cls.methods[name] = unit.routines[made.target]
        elif type(made) is op.Invoke and name in cls.shape.declared:
            cls.default_factories[name] = [
                unit.cells[argument]
                for keyword, argument in zip(
                    made.keywords[::-1], made.arguments[::-1], strict=False
                )
                if keyword in ("default_factory", "factory")
            ]
