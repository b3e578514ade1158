"""Calls that leave the project, and what is known of their results."""

from collections.abc import Callable
from functools import partial

from archextract.library import conventions
from archextract.linking.model.cells import EMPTY, Cell, Value
from archextract.linking.model.definitions import Box, ClassValue, Instance
from archextract.linking.model.symbols import Symbols, is_standard
from archextract.linking.model.values import Outside
from archextract.linking.solver.arguments import DECORATING, Arguments
from archextract.linking.solver.container_methods import ContainerMethods
from archextract.linking.solver.heap import Containers, Fields
from archextract.linking.solver.names import modules_named
from archextract.linking.solver.protocols import Protocols
from archextract.linking.solver.worklist import Worklist
from archextract.linking.solver.wrapping import Wrappers

Caller = Callable[[Arguments, Cell, int, Value], None]
"""Calls a value, with a cell for the result and the number of parameters already filled."""


class OutsideCalls:
    def __init__(
        self,
        worklist: Worklist,
        symbols: Symbols,
        containers: Containers,
        fields: Fields,
        protocols: Protocols,
        methods: ContainerMethods,
        wrappers: Wrappers,
    ) -> None:
        self._worklist = worklist
        self._symbols = symbols
        self._containers = containers
        self._fields = fields
        self._protocols = protocols
        self._methods = methods
        self._wrappers = wrappers
        self._one = symbols.values.one

    def call(self, given: Arguments, result: Cell, callee: Outside, call_back: Caller) -> None:
        """`call_back` makes the calls that the outside code makes in its turn."""
        name, positional = callee.name, given.positional
        first, last = positional[0] if positional else EMPTY, name.rpartition(".")[2]
        if name in conventions.ACCESSORS or last.endswith("property") or last == "reify":
            self._wrappers.make_accessors(given, result, name)
        elif name in conventions.WRAPPING:
            self._worklist.watch(first, partial(self._wrappers.wrap, result, callee))
        elif given.mode in DECORATING:
            if is_standard(name) or last in conventions.REGISTERING:
                self._worklist.connect(first, result)
            else:
                self._worklist.watch(first, partial(self._wrappers.wrap, result, callee))
        elif name in conventions.GIVES_FIRST_ARGUMENT or (last == "wraps" and callee.called):
            self._worklist.connect(first, result)
            if name == "functools.lru_cache":
                self._worklist.add(result, callee)
        elif name in conventions.PARTIALS:
            self._call_later(call_back, given, first, positional[1:], EMPTY)
            self._worklist.watch(
                first, partial(self._wrappers.add_partial, result, len(positional) - 1)
            )
        elif (name in conventions.SEQUENCES or name in conventions.MAPPINGS) and not callee.called:
            self._make_box(call_back, given, result, name)
        elif name in conventions.IMPORTERS:
            self._worklist.watch(first, partial(self._import_by_name, result))
        elif name == "builtins.property.__init__" and type(callee.heir) is Instance:
            self._worklist.connect(first, self._fields.cell(callee.heir.cls, "fget"))
        elif name in conventions.FIELDS:
            keywords = dict(given.keywords)
            self._worklist.connect(keywords.get("default", EMPTY), result)
            factory = keywords.get("default_factory") or keywords.get("factory", EMPTY)
            self._worklist.watch(factory, partial(call_back, Arguments([], result), result, 0))
        elif type(callee.heir) is ClassValue and name.split(".")[-2] in conventions.MANAGERS:
            self._query(result, name, callee.heir)
        elif (last == "__new__" and positional) or last == "get_object_or_404":
            self._worklist.watch(first, partial(self._allocate, result))
        else:
            self._hand_over(call_back, given, last)
            is_named = not is_standard(name) or name.startswith(conventions.NAMED_RESULTS)
            self._worklist.add(
                result, self._symbols.outside(name, True) if is_named else self._symbols.opaque
            )

    def _call_later(
        self, call_back: Caller, given: Arguments, callee: Cell, first: list[Cell], rest: Cell
    ) -> None:
        later = Arguments(first, EMPTY, given.keywords, rest)
        self._worklist.watch(callee, partial(_call_inside, call_back, later))

    def _hand_over(self, call_back: Caller, given: Arguments, name: str) -> None:
        """Passes on the arguments of a function that a thread or an executor will call."""
        if name in conventions.STARTERS and given.positional:
            self._call_later(call_back, given, given.positional[0], given.positional[1:], EMPTY)
        elif name in ("Thread", "Process"):
            keywords = dict(given.keywords)
            self._call_later(
                call_back, given, keywords.get("target", EMPTY), [], keywords.get("args", EMPTY)
            )

    def _make_box(self, call_back: Caller, given: Arguments, result: Cell, name: str) -> None:
        box = given.made = given.made or Box(mapping=name in conventions.MAPPINGS)
        box.is_namespace = name in conventions.NAMESPACES
        self._worklist.add(result, box)
        sources = given.positional
        if name == "collections.defaultdict" and sources:
            made = Cell()
            self._worklist.watch(sources[0], partial(call_back, Arguments([], made), made, 0))
            self._containers.put(box, None, made)
            sources = sources[1:]
        for keyword, cell in given.keywords if box.mapping else ():
            self._containers.put(box, keyword, cell)
        for cell in [*sources, self._protocols.element(given.spread)]:
            self._worklist.watch(cell, partial(self._methods.fill, box))

    def _query(self, result: Cell, name: str, model: ClassValue) -> None:
        manager, _, method = name.rpartition(".")
        row = model.cls.instance(model.evidence)
        if method.endswith("_or_create"):
            pair = row.members.setdefault("<created>", Box((0,), [row.cell]).cell)
            self._worklist.connect(pair, result)
        else:
            is_one = method in conventions.GIVES_ONE_ROW
            self._worklist.add(result, row if is_one else self._one(Outside, manager, False, model))

    def _allocate(self, result: Cell, cls: Value) -> None:
        if type(cls) is ClassValue:
            self._worklist.add(result, cls.cls.instance(cls.evidence))

    def _import_by_name(self, result: Cell, name: Value) -> None:
        for module in modules_named(self._symbols.modules, [name]):
            self._worklist.add(result, module)


def _call_inside(call_back: Caller, given: Arguments, callee: Value) -> None:
    if type(callee) is not Outside:
        call_back(given, EMPTY, 0, callee)
