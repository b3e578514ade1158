"""Arguments go to the parameters that they are meant for."""

from functools import partial

from archextract.linking.model.values import (
    EMPTY,
    Box,
    Routine,
    TextCell,
    Value,
)
from archextract.linking.solver.containers import Arguments, Containers


class Binding(Containers):
    def bind_arguments(self, given: Arguments, function: Routine, shift: int) -> None:
        parameters, signature = function.parameters, function.signature
        position = shift
        for cell in given.positional:
            if type(cell) is TextCell and position in signature.name_parameters:
                self.add(parameters[position], self.name(cell.text))
            elif cell is EMPTY or type(cell) is TextCell:
                pass
            elif position < signature.positional:
                self.connect(cell, parameters[position])
            elif function.args:
                self.put(function.args, position - signature.positional, cell)
            position += 1
        for name, cell in given.keywords:
            index = function.by_name.get(name)
            if type(cell) is TextCell:
                if index is not None and index in signature.name_parameters:
                    self.add(parameters[index], self.name(cell.text))
            elif index is not None:
                self.connect(cell, parameters[index])
            elif function.kwargs:
                self.put(function.kwargs, name, cell)
        if given.spread is not EMPTY:
            self.watch(given.spread, partial(self._spread, function, position))
        if given.spread_keywords is not EMPTY:
            self.watch(given.spread_keywords, partial(self._spread_keywords, function, position))

    def _spread(self, function: Routine, first: int, box: Value) -> None:
        if type(box) is not Box or box.mapping:
            return
        count = function.signature.positional
        for position in range(first, count):
            if not function.parameters[position].fixed:
                self.connect(self.slot(box, position - first), function.parameters[position])
        if function.args and first == count:
            self.add(function.parameters[-1 - function.signature.has_kwargs], box)
        elif function.args:
            self.put(function.args, None, self.everything(box))

    def _spread_keywords(self, function: Routine, first: int, box: Value) -> None:
        if type(box) is not Box or not box.mapping:
            return
        for name, position in function.by_name.items():
            if position >= first and not function.parameters[position].fixed:
                self.connect(self.keyed(box, name), function.parameters[position])
        if function.kwargs:
            self.add(function.parameters[-1], box)
