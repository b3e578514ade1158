"""Narrowing by `isinstance`, `except` and annotations, and the class that `type` gives."""

from archextract.ir.operations import Hint
from archextract.linking.model.annotations import Annotations
from archextract.linking.model.cells import EMPTY, Cell, Value, cell_with, fixed_cell
from archextract.linking.model.definitions import ClassValue, Instance, Unit
from archextract.linking.model.symbols import Symbols
from archextract.linking.model.values import Name, Outside
from archextract.linking.solver.worklist import Worklist


class Narrowing:
    def __init__(self, worklist: Worklist, symbols: Symbols, annotations: Annotations) -> None:
        self._worklist = worklist
        self._symbols = symbols
        self._annotations = annotations

    def narrowed(self, unit: Unit, source: Cell, classes: Hint) -> Cell:
        """The source, once it has passed a test for one of the classes."""
        named = self._symbols.classes_in(unit, classes)
        found = [value.cls.instance("annotation") for value in named if type(value) is ClassValue]
        if not named:
            return source
        outside = frozenset(value.name for value in named if type(value) is Outside)
        if not outside or source is EMPTY:
            return cell_with(found)
        result = self._worklist.derive(source, self._keep_if_possible, outside)
        for value in found:
            self._worklist.add(result, value)
        return result

    def _keep_if_possible(self, result: Cell, classes: frozenset[str], value: Value) -> None:
        if type(value) is Instance:
            is_abstract = any(name.startswith(("collections.", "typing.")) for name in classes)
            if not is_abstract and classes.isdisjoint(value.cls.outside_bases):
                return
        elif classes == {"builtins.str"} and type(value) is not Name:
            return
        self._worklist.add(result, value)

    def declared(self, unit: Unit, source: Cell, hint: Hint) -> Cell:
        """The source under an annotation or a cast."""
        promise = self._annotations.promise(unit, hint)
        if not promise.values:
            return source
        if promise.closed:
            return fixed_cell(promise.values)
        result = Cell()
        self._worklist.connect(source, result)
        for value in promise.values:
            self._worklist.add(result, value)
        return result

    def class_of(self, source: Cell) -> Cell:
        return self._worklist.derive(source, self._add_class)

    def _add_class(self, result: Cell, value: Value) -> None:
        if type(value) is Instance:
            self._worklist.add(result, value.cls.value(value.evidence))
