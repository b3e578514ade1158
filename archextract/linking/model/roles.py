"""What a function's first parameter stands for, judged by its use and never by its spelling."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from archextract.ir import operations as op
from archextract.ir.queries import root
from archextract.linking.model.definitions import ClassInfo, Routine, Unit

_PASSES_THE_CLASS = re.compile(
    r"class\w*(method|prop|attr)|^(declared_attr|(root_|field_)?validator)$"
)
"""The names of decorators such as `classproperty`, and those of SQLAlchemy and pydantic."""


def mark_receivers(cls: ClassInfo) -> None:
    """Finds the functions of a class body that its calls and decorators make no plain methods."""
    unit, operations = cls.unit, cls.unit.facts.operations
    for variable in cls.shape.members.values():
        decorators, made = [], operations[variable]
        while type(made) is op.Invoke:
            callee = operations[made.callee]
            if type(callee) is op.Invoke:
                callee = operations[callee.callee]
            if type(callee) is op.FunctionRef:  # a helper that the class body calls
                unit.routines[callee.target].takes_anything = True
            decorators.append(_name(unit, callee).lower())
            made = operations[made.arguments[0] if made.arguments else op.NOTHING]
        if decorators and type(made) is op.FunctionRef:
            routine = unit.routines[made.target]
            routine.takes_anything |= "staticmethod" in decorators
            routine.takes_class |= any(map(_PASSES_THE_CLASS.search, decorators))


def _name(unit: Unit, operation: op.Operation) -> str:
    """The name under which a decorator was defined, whatever it is imported as."""
    if type(operation) is op.Merge and operation.sources:
        operation = unit.facts.operations[operation.sources[0]]
    if (
        type(operation) is op.Attribute
        or type(operation) is op.Import
        or type(operation) is op.Free
    ):
        return operation.name
    if type(operation) is op.ClassRef:
        return unit.classes[operation.cls].shape.qualname.rpartition(".")[2]
    if type(operation) is op.FunctionRef:
        return unit.routines[operation.target].qualname.rpartition(".")[2]
    return ""


@dataclass(slots=True)
class _Uses:
    """The functions of one module, by what they do with their first parameter."""

    calling: set[int] = field(default_factory=set)
    forwarding: set[int] = field(default_factory=set)
    """They pass it to a function that is another's parameter, as a wrapper does."""


class Decorators:
    """Tells a decorator from a wrapper. One with optional arguments returns either."""

    def __init__(self) -> None:
        self._known: dict[Routine, bool] = {}
        self._uses: dict[Unit, _Uses] = {}

    def takes_function(self, routine: Routine) -> bool:
        if routine not in self._known:
            self._known[routine] = self._takes_function(routine)
        return self._known[routine]

    def _takes_function(self, routine: Routine) -> bool:
        unit, signature = routine.unit, routine.signature
        if len(signature.names) != 1 or not signature.positional or signature.receiver:
            return False
        if unit not in self._uses:
            self._uses[unit] = _read_uses(unit)
        uses, own = self._uses[unit], routine.index - unit.first_function
        results = [unit.facts.operations[variable] for variable in signature.returns]
        if own in uses.calling or any(_is_new_function(unit, result) for result in results):
            return True
        if own in uses.forwarding:
            return False
        # A wrapper that leaves the call to another passes on the decorated function too.
        calls = [result for result in results if type(result) is op.Invoke and routine.is_nested]
        delegates = any(_first_parameters(unit, call.arguments) == {own} for call in calls)
        return delegates or bool(signature.returned_parameters)


def _read_uses(unit: Unit) -> _Uses:
    uses = _Uses()
    for call in unit.facts.operations:
        if type(call) is op.Invoke and (called := [*_parameters(unit, (call.callee,))]):
            uses.calling.update(p.function for p in called if p.position == 0)
            uses.forwarding |= _first_parameters(unit, call.arguments)
    return uses


def _is_new_function(unit: Unit, made: op.Operation) -> bool:
    while type(made) is op.Invoke and made.arguments:
        made = root(unit.facts, made.arguments[0])
    return type(made) is op.FunctionRef


def _first_parameters(unit: Unit, variables: tuple[int, ...]) -> set[int]:
    """The functions whose first parameter is among the variables."""
    return {p.function for p in _parameters(unit, variables) if p.position == 0}


def _parameters(unit: Unit, variables: tuple[int, ...]) -> Iterator[op.Parameter]:
    """The parameters among the variables. A closure sees one through a merge."""
    for variable in variables:
        operation = root(unit.facts, variable)
        for source in operation.sources if type(operation) is op.Merge else (variable,):
            if type(parameter := root(unit.facts, source)) is op.Parameter:
                yield parameter
