"""The cells of a function: its parameters and its result."""

import re

from archextract.linking.model.annotations import Annotations, Promise
from archextract.linking.model.cells import Cell, ResultCell, cell_with
from archextract.linking.model.definitions import Box, Routine
from archextract.linking.model.symbols import Symbols
from archextract.linking.solver.worklist import Worklist

_VISITING = re.compile(r"\._?(?:visit|depart|leave|print)_?(\w+)$")


class Signatures:
    def __init__(self, worklist: Worklist, symbols: Symbols, annotations: Annotations) -> None:
        self._worklist = worklist
        self._symbols = symbols
        self._annotations = annotations

    def declare(self, routine: Routine) -> None:
        """Makes the cells that callers need, before any constraint is generated."""
        signature, unit = routine.signature, routine.unit
        hints = dict(signature.hints)
        plain = len(signature.names) - signature.has_args - signature.has_kwargs
        routine.named = signature.names[:plain]
        for position in range(len(signature.names)):
            promise = (
                self._annotations.promise(unit, hints[position]) if position in hints else None
            )
            if position == 0 and signature.receiver:
                promise = self._receiver(routine)
            elif position in signature.name_parameters:
                promise = None
            elif position == 1 and not promise:
                promise = self._visited(routine)
            if position < plain:
                routine.parameters.append(self._promised(promise))
                if position in signature.name_parameters:
                    routine.parameters[-1].is_boundary = False
                continue
            is_kwargs = signature.has_kwargs and position == len(signature.names) - 1
            box = Box((), [cell_with(promise.values)] if promise else [], is_kwargs)
            box.closed = promise is not None and promise.closed
            routine.args, routine.kwargs = (routine.args, box) if is_kwargs else (box, None)
            routine.parameters.append(box.cell if box.closed else self._promised(Promise((box,))))
        self._prepare_result(routine)

    def _receiver(self, routine: Routine) -> Promise:
        assert routine.owner
        owner = routine.owner
        is_class = routine.signature.receiver == "class" or routine.takes_class
        value = owner.value("self") if is_class else owner.instance("self")
        return Promise((value,), not routine.takes_anything)

    def _visited(self, routine: Routine) -> Promise | None:
        """A visitor's `visit_Name` is given instances of `Name`."""
        if not routine.owner or any(
            base.startswith("ast.") for base in routine.owner.outside_bases
        ):
            return None
        match = _VISITING.search(routine.qualname)
        classes = self._symbols.classes_by_name.get(match[1], []) if match else []
        return Promise((classes[0].instance("self"),), True) if len(classes) == 1 else None

    def _promised(self, promise: Promise | None) -> Cell:
        if promise and promise.closed:
            return cell_with(promise.values)
        cell = Cell()
        cell.is_boundary = True
        for value in promise.values if promise else ():
            self._worklist.add(cell, value)
        return cell

    def _prepare_result(self, routine: Routine) -> None:
        signature, unit, hint = routine.signature, routine.unit, routine.signature.result_hint
        promise = self._annotations.promise(unit, hint) if hint else None
        if hint and routine.owner and routine.owner.type_parameters:
            routine.is_generic = self._annotations.mentions(
                unit, hint, routine.owner.type_parameters
            )
        if signature.yields is not None:
            promised = [v for v in (promise.values if promise else ()) if type(v) is Box]
            routine.returns = Box(
                (), [*promised[0].initial] if promised else [], generator=routine
            ).cell
        elif signature.returned_parameters and not signature.returns:
            routine.passes = signature.returned_parameters
        elif promise and promise.closed and (promise.values or not signature.returns):
            routine.returns = cell_with(promise.values)
        elif signature.returns or promise:
            routine.passes = signature.returned_parameters
            routine.returns = ResultCell(routine.parameters)
            for value in promise.values if promise else ():
                self._worklist.add(routine.returns, value)

    def connect_body(self, routine: Routine) -> None:
        """Connects defaults, returns and yields, once the module's variables have cells."""
        signature, cells = routine.signature, routine.unit.cells
        for position, variable in signature.defaults:
            self._worklist.connect(cells[variable], routine.parameters[position])
        for variable in signature.returns:
            self._worklist.connect(cells[variable], routine.returns)
        for generator in routine.returns.values if signature.yields else ():
            assert type(generator) is Box and signature.yields
            generator.initial += [cells[variable] for variable in signature.yields]
