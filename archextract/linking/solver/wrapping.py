"""Decorators, properties and partials: values that stand for a function."""

from functools import partial

from archextract.library import conventions
from archextract.linking.model.cells import Cell, Value
from archextract.linking.model.definitions import Instance, Routine
from archextract.linking.model.roles import Decorators
from archextract.linking.model.values import (
    Accessor,
    Outside,
    Partial,
    Registrar,
    Values,
    Wrapped,
    core,
    layers,
)
from archextract.linking.solver.arguments import DECORATING, Arguments
from archextract.linking.solver.worklist import Worklist

MOST_LAYERS = 8
VARIANTS = "<variants>"
"""The member under which a `singledispatch` function keeps what was registered."""


class Wrappers:
    def __init__(self, worklist: Worklist, values: Values, decorators: Decorators) -> None:
        self._decorators = decorators
        self._worklist = worklist
        self._one = values.one
        self.wrapped: list[Wrapped] = []
        self._decorations: list[Arguments] = []

    def note_decoration(self, call: Arguments) -> None:
        self._decorations.append(call)

    def pass_unknown_decorators(self) -> bool:
        """Takes a decorator that gave nothing to give its function back. Tells if any did."""
        stuck = [call for call in self._decorations if not call.result.values]
        ready = [call for call in stuck if call.positional[0].values]
        for call in ready:
            self._worklist.connect(call.positional[0], call.result)
        self._decorations = [call for call in stuck if not call.positional[0].values]
        return bool(ready)

    def decorate(
        self, given: Arguments, result: Cell, decorator: Routine, shift: int, made: Value
    ) -> None:
        """Gives each decorated function its own copy of what the decorator returns."""
        if any(made in cell.values for cell in decorator.parameters[shift : shift + 1]):
            self._worklist.connect(given.positional[0], result)
        elif not self._is_decorator(made):
            self._worklist.watch(given.positional[0], partial(self.wrap, result, made))

    def wrap(self, result: Cell, wrapper: Value, inner: Value) -> None:
        function = core(wrapper)
        if type(core(inner)) is not Routine or layers(inner) >= MOST_LAYERS:
            self._worklist.add(result, inner)
        elif type(inner) is Accessor:
            within: Value = self._one(Wrapped, wrapper, inner.function)
            self._worklist.add(result, self._one(Accessor, inner.role, within, inner.indirect))
        elif type(wrapper) is Accessor and type(function) is Routine:
            within = self._one(Wrapped, function, inner) if function.is_nested else inner
            self._worklist.add(result, self._one(Accessor, wrapper.role, within, wrapper.indirect))
        elif type(function) is Routine and not function.is_nested:
            self._worklist.add(result, inner)
        elif type(function) in (Routine, Instance, Outside) and function is not core(inner):
            wrapped = self._one(Wrapped, wrapper, inner)
            self.wrapped.append(wrapped)
            self._worklist.add(result, wrapped)

    def add_accessor(self, result: Cell, role: str, indirect: bool, function: Value) -> None:
        if type(function) is Accessor:
            function = function.function
        if layers(function) < MOST_LAYERS:
            self._worklist.add(result, self._one(Accessor, role, function, indirect))

    def add_partial(self, result: Cell, shift: int, function: Value) -> None:
        if type(function) is Partial:
            shift, function = shift + function.shift, function.function
        if shift < MOST_LAYERS and layers(function) < MOST_LAYERS:
            self._worklist.add(result, self._one(Partial, function, shift))

    def variants(self, dispatcher: Value) -> Cell:
        return dispatcher.members.setdefault(VARIANTS, Cell())

    def register(self, given: Arguments, result: Cell, registrar: Registrar) -> None:
        if not given.positional:
            return
        function = given.positional[-1]
        if registrar.role != "register":
            self._worklist.add(result, registrar.owner)
            self._worklist.watch(
                function, partial(self.add_accessor, result, registrar.role, False)
            )
        elif given.mode in DECORATING or len(given.positional) > 1:
            self._worklist.connect(function, self.variants(registrar.owner))
            self._worklist.connect(function, result)
        else:
            self._worklist.add(result, registrar)

    def make_accessors(self, given: Arguments, result: Cell, name: str) -> None:
        role = conventions.ACCESSORS.get(name, "getter")
        roles = {"fget": role, "fset": "setter", "fdel": "deleter"}
        for key, cell in (*zip(roles, given.positional, strict=False), *given.keywords):
            if key in roles:
                indirect = name not in conventions.ACCESSORS
                self._worklist.watch(cell, partial(self.add_accessor, result, roles[key], indirect))

    def is_other_form(self, callee: Value, callees: Cell) -> bool:
        """Whether `@decorator(...)` has this value only because `@decorator` would return it."""
        if len(callees.values) == 1 or self._is_decorator(callee):
            return False
        return any(map(self._is_decorator, callees.values))

    def _is_decorator(self, value: Value) -> bool:
        if type(value) is Routine:
            return self._decorators.takes_function(value)
        return type(value) is Partial
