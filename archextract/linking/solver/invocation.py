"""Calls: arguments go to parameters, and results come back."""

from collections.abc import Iterable
from functools import partial

from archextract.linking.model.symbols import Symbols, is_standard
from archextract.linking.model.values import (
    EMPTY,
    Accessor,
    Bound,
    Box,
    BoxMethod,
    Cell,
    ClassValue,
    Instance,
    ModuleValue,
    Name,
    Outside,
    Overrides,
    Partial,
    Registrar,
    Routine,
    TextCell,
    Value,
    Wrapped,
    core,
    fixed_cell,
    layers,
)
from archextract.linking.solver.containers import Arguments, Containers
from archextract.linking.standard import library

_MOST_LAYERS = 8
_MOST_BOUND = 8
_FUNCTION_NAMES = ("f", "fn", "fun", "func", "function", "method", "view", "view_func", "wrapped")
_DECORATING = ("decorator", "rewrap")
VARIANTS = "<variants>"
"""The member under which a `singledispatch` function keeps what was registered."""


class Invocation(Containers):
    def __init__(self, symbols: Symbols) -> None:
        super().__init__(symbols)
        self.wrapped: list[Wrapped] = []
        self._joint_calls: dict[tuple[object, ...], Arguments] = {}
        self._tables: dict[tuple[Cell, int], bool] = {}

    def call_at_site(self, given: Arguments, callee: Value) -> None:
        if given.mode == "decorator" and is_other_form(callee, given.callees):
            return
        if len(given.callees.values) <= _MOST_BOUND or not self._is_table(given.callees):
            self.call(given, given.result, 0, callee)
            return
        # Each function of a table gets its own kind of data, so only what is constant is passed.
        constants = [cell if cell.fixed else EMPTY for cell in given.positional]
        result = given.result if type(callee) is ClassValue else EMPTY
        self.call(Arguments(constants, result), result, 0, callee)

    def _is_table(self, callees: Cell) -> bool:
        """Whether a site picks among many functions, and not among the versions of one method."""
        key = (callees, len(callees.values))
        if key not in self._tables:
            methods = sum(
                type(v) is Overrides or (type(v) is Bound and v.resolution != "built-name")
                for v in callees.values
            )
            self._tables[key] = len(callees.values) - methods > _MOST_BOUND
        return self._tables[key]

    def call(self, given: Arguments, result: Cell, shift: int, callee: Value) -> None:
        """`shift` counts the parameters that a receiver or a `partial` has filled."""
        if type(callee) is Routine:
            self._bind_arguments(given, callee, shift)
            self._give_result(given, result, shift, callee, callee)
        elif type(callee) is Bound:
            shift += callee.shift
            if type(callee.target) is Routine:
                self._bind_arguments(given, callee.target, shift)
            else:
                self.call(given, EMPTY if callee.receiver else result, shift, callee.target)
            function = core(callee)
            if type(function) is Routine and (callee.receiver or callee.target is function):
                self._give_result(given, result, shift, function, callee)
        elif type(callee) is Outside:
            self._call_outside(given, result, callee)
        elif type(callee) is Overrides and given.mode in _DECORATING:
            for method in callee.methods:
                self.call(given, result, shift, method)
        elif type(callee) is Overrides:
            self.call_jointly(given, result, shift, callee, callee.methods)
        elif type(callee) is BoxMethod:
            self.call_box_method(callee, given, result)
        elif type(callee) is Partial:
            self.call(given, result, shift + callee.shift, callee.function)
        elif type(callee) is Registrar:
            self._register(given, result, callee)
        else:
            given.seen = given.seen or set()
            if (callee, shift) not in given.seen and shift < _MOST_LAYERS:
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
        """Makes one call of all like calls with one key, so that sites and callees only add up."""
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
            self.watch(cell, partial(self.call, joint, joint.result, shift))
        for source, target in zip(given.cells(), joint.cells(), strict=True):
            self.connect(source, target)
        self.connect(joint.result, result)

    def _call_object(self, given: Arguments, result: Cell, shift: int, callee: Value) -> None:
        if type(callee) is ClassValue:
            self._construct(given, result, shift, callee)
        elif type(callee) is Instance and callee.cls.definers("__call__", callee.evidence):
            self.watch(self.member(callee, "__call__"), partial(self.call, given, result, shift))
        elif type(callee) is Wrapped:
            wrapper = callee.wrapper
            if type(wrapper) is not Outside:
                self.call(given, EMPTY, shift, wrapper)
            elif wrapper.name in library.DISPATCHERS:
                self.watch(self._variants(callee), partial(self.call, given, result, shift))
            self.call(given, result, shift, callee.inner)

    def _bind_arguments(self, given: Arguments, function: Routine, shift: int) -> None:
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

    def _give_result(
        self, given: Arguments, result: Cell, shift: int, function: Routine, callee: Value
    ) -> None:
        if result.fixed:
            return
        if given.mode in _DECORATING:
            self.watch(function.returns, partial(self._decorate, given, result, function, shift))
        elif callee is function:
            self.connect(function.returns, result)
        else:
            self.add_result(result, callee)
        for position in function.passes:
            if 0 <= position - shift < len(given.positional):
                self.connect(given.positional[position - shift], result)
            elif position >= shift:
                name = function.signature.names[position]
                passed = [cell for keyword, cell in given.keywords if keyword == name]
                defaults = [v for at, v in function.signature.defaults if at == position]
                for cell in passed or [function.unit.cells[variable] for variable in defaults]:
                    self.connect(cell, result)

    def _decorate(
        self, given: Arguments, result: Cell, decorator: Routine, shift: int, made: Value
    ) -> None:
        """Gives each decorated function its own copy of what the decorator returns."""
        if any(made in cell.values for cell in decorator.parameters[shift : shift + 1]):
            self.connect(given.positional[0], result)
        elif not _looks_like_decorator(made):
            self.watch(given.positional[0], partial(self._wrap, result, made))

    def _wrap(self, result: Cell, wrapper: Value, inner: Value) -> None:
        function = core(wrapper)
        if type(core(inner)) is not Routine or layers(inner) >= _MOST_LAYERS:
            self.add(result, inner)
        elif type(inner) is Accessor:
            within: Value = self.one(Wrapped, wrapper, inner.function)
            self.add(result, self.one(Accessor, inner.role, within, inner.indirect))
        elif type(wrapper) is Accessor and type(function) is Routine:
            within = self.one(Wrapped, function, inner) if function.is_nested else inner
            self.add(result, self.one(Accessor, wrapper.role, within, wrapper.indirect))
        elif type(function) is Routine and not function.is_nested:
            self.add(result, inner)
        elif type(function) in (Routine, Instance, Outside) and function is not core(inner):
            wrapped = self.one(Wrapped, wrapper, inner)
            self.wrapped.append(wrapped)
            self.add(result, wrapped)

    def _construct(self, given: Arguments, result: Cell, shift: int, callee: ClassValue) -> None:
        cls, instance = callee.cls, callee.cls.instance(callee.evidence)
        if given.mode not in _DECORATING:
            self.add(result, instance)
        elif "builtins.property" in cls.outside_bases and "__get__" not in cls.lookup:
            self.watch(given.positional[0], partial(self._add_accessor, result, "getter", False))
        else:
            self.watch(given.positional[0], partial(self._wrap, result, instance))
        self.watch(self.member(instance, "__init__"), partial(self.call, given, EMPTY, shift))
        if "__new__" in cls.lookup:
            self.watch(self.member(callee, "__new__"), partial(self.call, given, EMPTY, shift + 1))
        is_record = cls.shape.is_record or "typing.NamedTuple" in cls.outside_bases
        if is_record and "__init__" not in cls.shape.members:
            names = [name for c in reversed(cls.mro) for name in c.shape.declared]
            in_order = zip(list(dict.fromkeys(names))[shift:], given.positional, strict=False)
            for name, cell in (*in_order, *given.keywords):
                self.connect(cell, self.field(cls, name))

    def _add_accessor(self, result: Cell, role: str, indirect: bool, function: Value) -> None:
        if type(function) is Accessor:
            function = function.function
        if layers(function) < _MOST_LAYERS:
            self.add(result, self.one(Accessor, role, function, indirect))

    def _add_partial(self, result: Cell, shift: int, function: Value) -> None:
        if type(function) is Partial:
            shift, function = shift + function.shift, function.function
        if shift < _MOST_LAYERS and layers(function) < _MOST_LAYERS:
            self.add(result, self.one(Partial, function, shift))

    def _variants(self, dispatcher: Value) -> Cell:
        return dispatcher.members.setdefault(VARIANTS, Cell())

    def _register(self, given: Arguments, result: Cell, registrar: Registrar) -> None:
        if not given.positional:
            return
        function = given.positional[-1]
        if registrar.role != "register":
            self.add(result, registrar.owner)
            self.watch(function, partial(self._add_accessor, result, registrar.role, False))
        elif given.mode in _DECORATING or len(given.positional) > 1:
            self.connect(function, self._variants(registrar.owner))
            self.connect(function, result)
        else:
            self.add(result, registrar)

    def _call_outside(self, given: Arguments, result: Cell, callee: Outside) -> None:
        name, positional = callee.name, given.positional
        first, last = positional[0] if positional else EMPTY, name.rpartition(".")[2]
        if name in library.ACCESSORS or last.endswith("property") or last == "reify":
            self._make_accessors(given, result, name)
        elif name in library.WRAPPING:
            self.watch(first, partial(self._wrap, result, callee))
        elif given.mode in _DECORATING:
            if is_standard(name) or last in library.REGISTERING:
                self.connect(first, result)
            else:
                self.watch(first, partial(self._wrap, result, callee))
        elif name in library.GIVES_FIRST_ARGUMENT or (last == "wraps" and callee.called):
            self.connect(first, result)
            if name == "functools.lru_cache":
                self.add(result, callee)
        elif name in library.PARTIALS:
            self._call_later(given, first, positional[1:], EMPTY)
            self.watch(first, partial(self._add_partial, result, len(positional) - 1))
        elif (name in library.SEQUENCES or name in library.MAPPINGS) and not callee.called:
            self._make_box(given, result, name)
        elif name in library.IMPORTERS:
            self.watch(first, partial(self._import_by_name, result))
        elif name == "builtins.property.__init__" and type(callee.heir) is Instance:
            self.connect(first, self.field(callee.heir.cls, "fget"))
        elif name in library.FIELDS:
            keywords = dict(given.keywords)
            self.connect(keywords.get("default", EMPTY), result)
            factory = keywords.get("default_factory") or keywords.get("factory", EMPTY)
            self.watch(factory, partial(self.call, Arguments([], result), result, 0))
        elif last == "__new__" and positional:
            self.watch(first, partial(self._allocate, result))
        else:
            self._hand_over(given, last)
            is_named = not is_standard(name) or name.startswith(library.NAMED_RESULTS)
            self.add(result, self.symbols.outside(name, True) if is_named else self.symbols.opaque)

    def _make_accessors(self, given: Arguments, result: Cell, name: str) -> None:
        role = library.ACCESSORS.get(name, "getter")
        roles = {"fget": role, "fset": "setter", "fdel": "deleter"}
        for key, cell in (*zip(roles, given.positional, strict=False), *given.keywords):
            if key in roles:
                indirect = name not in library.ACCESSORS
                self.watch(cell, partial(self._add_accessor, result, roles[key], indirect))

    def _call_later(self, given: Arguments, callee: Cell, first: list[Cell], rest: Cell) -> None:
        later = Arguments(first, EMPTY, given.keywords, rest)
        self.watch(callee, partial(self._call_inside, later))

    def _call_inside(self, given: Arguments, callee: Value) -> None:
        if type(callee) is not Outside:
            self.call(given, EMPTY, 0, callee)

    def _hand_over(self, given: Arguments, name: str) -> None:
        """Passes on the arguments of a function that a thread or an executor will call."""
        if name in library.STARTERS and given.positional:
            self._call_later(given, given.positional[0], given.positional[1:], EMPTY)
        elif name in ("Thread", "Process"):
            keywords = dict(given.keywords)
            self._call_later(given, keywords.get("target", EMPTY), [], keywords.get("args", EMPTY))

    def _make_box(self, given: Arguments, result: Cell, name: str) -> None:
        box = given.made = given.made or Box(mapping=name in library.MAPPINGS)
        self.add(result, box)
        sources = given.positional
        if name == "collections.defaultdict" and sources:
            made = Cell()
            self.watch(sources[0], partial(self.call, Arguments([], made), made, 0))
            self.put(box, None, made)
            sources = sources[1:]
        for cell in [*sources, self.elements(given.spread)]:
            self.watch(cell, partial(self.fill, box))

    def _allocate(self, result: Cell, cls: Value) -> None:
        if type(cls) is ClassValue:
            self.add(result, cls.cls.instance(cls.evidence))

    def _import_by_name(self, result: Cell, name: Value) -> None:
        for module in self.modules_named([name]):
            self.add(result, module)

    def modules_named(self, names: Iterable[Value]) -> list[ModuleValue]:
        matching = self.symbols.modules.matching
        return [module for name in names if type(name) is Name for module in matching(name)]


def _looks_like_decorator(value: Value) -> bool:
    """A decorator with optional arguments returns either a wrapper or one of these."""
    if type(value) is not Routine:
        return type(value) is Partial
    return len(value.signature.names) == 1 and value.signature.names[0] in _FUNCTION_NAMES


def is_other_form(callee: Value, callees: Cell) -> bool:
    """Whether `@decorator(...)` has this value only because `@decorator` would return it."""
    return not _looks_like_decorator(callee) and any(map(_looks_like_decorator, callees.values))
