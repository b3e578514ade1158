"""Call constraints: what each kind of callee does with its arguments, and what it returns."""

from collections.abc import Iterable
from functools import partial

from archextract.library import conventions
from archextract.linking.model.cells import EMPTY, Cell, PointsTo, Value, fixed_cell
from archextract.linking.model.definitions import ClassInfo, ClassValue, Instance, Routine
from archextract.linking.model.values import (
    Bound,
    BoxMethod,
    Outside,
    Overrides,
    Partial,
    Registrar,
    Wrapped,
    core,
)
from archextract.linking.solver.arguments import DECORATING, Arguments, Binder
from archextract.linking.solver.attributes import Attributes
from archextract.linking.solver.container_methods import ContainerMethods
from archextract.linking.solver.descriptors import Descriptors
from archextract.linking.solver.heap import Fields
from archextract.linking.solver.outside import OutsideCalls
from archextract.linking.solver.worklist import Worklist
from archextract.linking.solver.wrapping import MOST_LAYERS, Wrappers

_MOST_BOUND = 8


class Calls:
    def __init__(
        self,
        worklist: Worklist,
        binder: Binder,
        attributes: Attributes,
        descriptors: Descriptors,
        fields: Fields,
        methods: ContainerMethods,
        wrappers: Wrappers,
        outside: OutsideCalls,
    ) -> None:
        self._worklist = worklist
        self._binder = binder
        self._attributes = attributes
        self._descriptors = descriptors
        self._fields = fields
        self._methods = methods
        self._wrappers = wrappers
        self._outside = outside
        self._joint_calls: dict[tuple[object, ...], Arguments] = {}
        self._tables: dict[PointsTo, bool] = {}

    def add_site(self, given: Arguments) -> Cell:
        """Gives the cell of the call's result."""
        if given.mode in DECORATING:
            self._wrappers.note_decoration(given)
        self._worklist.watch_all(given.callees, self._call_at_site, given)
        return given.result

    def _call_at_site(self, given: Arguments, callees: PointsTo) -> None:
        is_table = len(given.callees.values) > _MOST_BOUND and self._is_table(given.callees.values)
        for callee in callees:
            if given.mode == "decorator" and self._wrappers.is_other_form(callee, given.callees):
                continue
            if not is_table:
                self.call(given, given.result, 0, callee)
                continue
            # Each function of a table gets its own kind of data, so only constants are passed.
            constants = [cell if cell.fixed else EMPTY for cell in given.positional]
            result = given.result if type(callee) is ClassValue else EMPTY
            self.call(Arguments(constants, result), result, 0, callee)

    def _is_table(self, callees: PointsTo) -> bool:
        """Whether a site picks among many functions, and not among the versions of one method."""
        if callees not in self._tables:
            methods = sum(
                type(v) is Overrides or (type(v) is Bound and v.resolution != "built-name")
                for v in callees
            )
            self._tables[callees] = len(callees) - methods > _MOST_BOUND
        return self._tables[callees]

    def call(self, given: Arguments, result: Cell, shift: int, callee: Value) -> None:
        """`shift` counts the parameters that a receiver or a `partial` has filled."""
        if type(callee) is Bound and not callee.receiver and type(callee.target) is Routine:
            shift, callee = shift + callee.shift, callee.target
        if type(callee) is Routine:
            self._binder.bind(given, callee, shift)
            if not result.fixed:
                self._give_result(given, result, shift, callee, callee)
        elif type(callee) is Bound:
            shift += callee.shift
            self.call(given, EMPTY if callee.receiver else result, shift, callee.target)
            function = core(callee)
            if type(function) is Routine and callee.receiver and not result.fixed:
                self._give_result(given, result, shift, function, callee)
        elif type(callee) is Outside:
            self._outside.call(given, result, callee, self.call)
        elif type(callee) is Overrides and given.mode in DECORATING:
            for method in callee.methods:
                self.call(given, result, shift, method)
        elif type(callee) is Overrides:
            self.call_jointly(given, result, shift, callee, callee.methods)
        elif type(callee) is BoxMethod:
            self._methods.call(callee, given, result)
        elif type(callee) is Partial:
            self.call(given, result, shift + callee.shift, callee.function)
        elif type(callee) is Registrar:
            self._wrappers.register(given, result, callee)
        else:
            given.seen = given.seen or set()
            if (callee, shift) not in given.seen and shift < MOST_LAYERS:
                given.seen.add((callee, shift))
                self._call_object(given, result, shift, callee)

    def call_jointly(
        self,
        given: Arguments,
        result: Cell,
        shift: int,
        key: object,
        callees: Iterable[Value] | Cell,
    ) -> None:
        """Joins like calls with one key, so that n sites and m callees cost n + m constraints."""
        spreads = given.spread is not EMPTY, given.spread_keywords is not EMPTY
        shape = key, shift, len(given.positional), spreads, *(name for name, _ in given.keywords)
        joint = self._joint_calls.get(shape)
        if joint is None:
            joint = self._joint_calls[shape] = Arguments(
                [Cell() for _ in given.positional],
                Cell(),
                tuple((name, Cell()) for name, _ in given.keywords),
                *(Cell() if spread else EMPTY for spread in spreads),  # type: ignore[arg-type]
            )
            cell = callees if isinstance(callees, Cell) else fixed_cell(callees)
            self._worklist.watch(cell, partial(self.call, joint, joint.result, shift))
        for source, target in zip(given.cells(), joint.cells(), strict=True):
            self._worklist.connect(source, target)
        self._worklist.connect(joint.result, result)

    def _call_object(self, given: Arguments, result: Cell, shift: int, callee: Value) -> None:
        if type(callee) is ClassValue:
            self._construct(given, result, shift, callee)
        elif type(callee) is Instance:
            name = call_method(callee.cls)
            if callee.cls.definers(name, callee.evidence):
                self._worklist.watch(
                    self._attributes.member(callee, name), partial(self.call, given, result, shift)
                )
        elif type(callee) is Wrapped:
            wrapper = callee.wrapper
            if type(wrapper) is not Outside:
                self.call(given, EMPTY, shift, wrapper)
            elif wrapper.name in conventions.DISPATCHERS:
                self._worklist.watch(
                    self._wrappers.variants(callee), partial(self.call, given, result, shift)
                )
            self.call(given, result, shift, callee.inner)

    def _give_result(
        self, given: Arguments, result: Cell, shift: int, function: Routine, callee: Value
    ) -> None:
        if given.mode in DECORATING:
            self._worklist.watch(
                function.returns, partial(self._wrappers.decorate, given, result, function, shift)
            )
        elif callee is function:
            self._worklist.connect(function.returns, result)
        else:
            self._descriptors.add_result(result, callee)
        for position in function.passes:
            if 0 <= position - shift < len(given.positional):
                self._worklist.connect(given.positional[position - shift], result)
            elif position >= shift:
                name = function.signature.names[position]
                passed = [cell for keyword, cell in given.keywords if keyword == name]
                defaults = [v for at, v in function.signature.defaults if at == position]
                for cell in passed or [function.unit.cells[variable] for variable in defaults]:
                    self._worklist.connect(cell, result)

    def _construct(self, given: Arguments, result: Cell, shift: int, callee: ClassValue) -> None:
        cls, instance = callee.cls, callee.cls.instance(callee.evidence)
        if given.mode not in DECORATING:
            self._worklist.add(result, instance)
        elif "builtins.property" in cls.outside_bases and "__get__" not in cls.lookup:
            self._worklist.watch(
                given.positional[0], partial(self._wrappers.add_accessor, result, "getter", False)
            )
        else:
            self._worklist.watch(
                given.positional[0], partial(self._wrappers.wrap, result, instance)
            )
        self._worklist.watch(
            self._attributes.member(instance, "__init__"), partial(self.call, given, EMPTY, shift)
        )
        if "__new__" in cls.lookup:
            self._worklist.watch(
                self._attributes.member(callee, "__new__"),
                partial(self.call, given, EMPTY, shift + 1),
            )
        is_record = cls.shape.is_record or "typing.NamedTuple" in cls.outside_bases
        if is_record and "__init__" not in cls.shape.members:
            names = [name for c in reversed(cls.mro) for name in c.shape.declared]
            in_order = zip(list(dict.fromkeys(names))[shift:], given.positional, strict=False)
            for name, cell in (*in_order, *given.keywords):
                self._worklist.connect(cell, self._fields.cell(cls, name))


def call_method(cls: ClassInfo) -> str:
    """The name of the method that calling an instance runs."""
    bases = () if "__call__" in cls.lookup else cls.outside_bases
    hooks = conventions.CALL_HOOKS.items()
    return next((name for base in bases for top, name in hooks if base.startswith(top)), "__call__")
