"""Binds the arguments of a call to the callee's parameters."""

from functools import partial

from msgspec import Struct

from archextract.linking.model.cells import EMPTY, Cell, TextCell, Value
from archextract.linking.model.definitions import Box, Routine
from archextract.linking.solver.heap import Containers
from archextract.linking.solver.names import Names
from archextract.linking.solver.worklist import Worklist

DECORATING = ("decorator", "rewrap")


class Arguments(Struct, eq=False):
    """One call, as the solver sees it."""

    positional: list[Cell]
    result: Cell
    keywords: tuple[tuple[str, Cell], ...] = ()
    spread: Cell = EMPTY
    spread_keywords: Cell = EMPTY
    mode: str = "written"
    callees: Cell = EMPTY
    seen: set[tuple[Value, int]] | None = None
    """Guards against values that lead back to themselves when they are called."""
    made: Box | None = None

    def cells(self) -> list[Cell]:
        keywords = [cell for _, cell in self.keywords]
        return [*self.positional, *keywords, self.spread, self.spread_keywords]


class Binder:
    def __init__(self, worklist: Worklist, containers: Containers, names: Names) -> None:
        self._worklist = worklist
        self._containers = containers
        self._names = names

    def bind(self, given: Arguments, function: Routine, shift: int) -> None:
        parameters, signature = function.parameters, function.signature
        position, named = shift, function.named
        for cell in given.positional:
            if type(cell) is TextCell and position in signature.name_parameters:
                self._worklist.add(parameters[position], self._names.of(cell.text))
            elif cell is EMPTY or type(cell) is TextCell:
                pass
            elif position < signature.positional:
                self._worklist.connect(cell, parameters[position])
            elif function.args:
                self._containers.put(function.args, position - signature.positional, cell)
            position += 1
        for name, cell in given.keywords:
            index = named.index(name) if name in named else None
            if type(cell) is TextCell:
                if index is not None and index in signature.name_parameters:
                    self._worklist.add(parameters[index], self._names.of(cell.text))
            elif index is not None:
                self._worklist.connect(cell, parameters[index])
            elif function.kwargs:
                self._containers.put(function.kwargs, name, cell)
        if given.spread is not EMPTY:
            self._worklist.watch(given.spread, partial(self._spread, function, position))
        if given.spread_keywords is not EMPTY:
            self._worklist.watch(
                given.spread_keywords, partial(self._spread_keywords, function, position)
            )

    def _spread(self, function: Routine, first: int, box: Value) -> None:
        if type(box) is not Box or box.mapping:
            return
        count = function.signature.positional
        for position in range(first, count):
            if not function.parameters[position].fixed:
                self._worklist.connect(
                    self._containers.slot(box, position - first), function.parameters[position]
                )
        if function.args and first == count:
            self._worklist.add(function.parameters[-1 - function.signature.has_kwargs], box)
        elif function.args:
            self._containers.put(function.args, None, self._containers.everything(box))

    def _spread_keywords(self, function: Routine, first: int, box: Value) -> None:
        if type(box) is not Box or not box.mapping:
            return
        for position, name in enumerate(function.named):
            if position >= first and not function.parameters[position].fixed:
                self._worklist.connect(
                    self._containers.keyed(box, name), function.parameters[position]
                )
        if function.kwargs:
            self._worklist.add(function.parameters[-1], box)
