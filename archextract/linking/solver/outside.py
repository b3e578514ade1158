"""Calls that leave the project, and what is known of their results."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import partial

from archextract.library import conventions
from archextract.linking.model.symbols import is_standard
from archextract.linking.model.values import (
    EMPTY,
    Box,
    Cell,
    ClassValue,
    Instance,
    ModuleValue,
    Name,
    Outside,
    Value,
)
from archextract.linking.solver.containers import Arguments
from archextract.linking.solver.wrapping import DECORATING, Wrapping


class OutsideCalls(Wrapping, ABC):
    @abstractmethod
    def call(self, given: Arguments, result: Cell, shift: int, callee: Value) -> None: ...

    def call_outside(self, given: Arguments, result: Cell, callee: Outside) -> None:
        name, positional = callee.name, given.positional
        first, last = positional[0] if positional else EMPTY, name.rpartition(".")[2]
        if name in conventions.ACCESSORS or last.endswith("property") or last == "reify":
            self.make_accessors(given, result, name)
        elif name in conventions.WRAPPING:
            self.watch(first, partial(self.wrap, result, callee))
        elif given.mode in DECORATING:
            if is_standard(name) or last in conventions.REGISTERING:
                self.connect(first, result)
            else:
                self.watch(first, partial(self.wrap, result, callee))
        elif name in conventions.GIVES_FIRST_ARGUMENT or (last == "wraps" and callee.called):
            self.connect(first, result)
            if name == "functools.lru_cache":
                self.add(result, callee)
        elif name in conventions.PARTIALS:
            self._call_later(given, first, positional[1:], EMPTY)
            self.watch(first, partial(self.add_partial, result, len(positional) - 1))
        elif (name in conventions.SEQUENCES or name in conventions.MAPPINGS) and not callee.called:
            self._make_box(given, result, name)
        elif name in conventions.IMPORTERS:
            self.watch(first, partial(self._import_by_name, result))
        elif name == "builtins.property.__init__" and type(callee.heir) is Instance:
            self.connect(first, self.field(callee.heir.cls, "fget"))
        elif name in conventions.FIELDS:
            keywords = dict(given.keywords)
            self.connect(keywords.get("default", EMPTY), result)
            factory = keywords.get("default_factory") or keywords.get("factory", EMPTY)
            self.watch(factory, partial(self.call, Arguments([], result), result, 0))
        elif type(callee.heir) is ClassValue and name.split(".")[-2] in conventions.MANAGERS:
            self._query(result, name, callee.heir)
        elif (last == "__new__" and positional) or last == "get_object_or_404":
            self.watch(first, partial(self._allocate, result))
        else:
            self._hand_over(given, last)
            is_named = not is_standard(name) or name.startswith(conventions.NAMED_RESULTS)
            self.add(result, self.symbols.outside(name, True) if is_named else self.symbols.opaque)

    def _call_later(self, given: Arguments, callee: Cell, first: list[Cell], rest: Cell) -> None:
        later = Arguments(first, EMPTY, given.keywords, rest)
        self.watch(callee, partial(self._call_inside, later))

    def _call_inside(self, given: Arguments, callee: Value) -> None:
        if type(callee) is not Outside:
            self.call(given, EMPTY, 0, callee)

    def _hand_over(self, given: Arguments, name: str) -> None:
        """Passes on the arguments of a function that a thread or an executor will call."""
        if name in conventions.STARTERS and given.positional:
            self._call_later(given, given.positional[0], given.positional[1:], EMPTY)
        elif name in ("Thread", "Process"):
            keywords = dict(given.keywords)
            self._call_later(given, keywords.get("target", EMPTY), [], keywords.get("args", EMPTY))

    def _make_box(self, given: Arguments, result: Cell, name: str) -> None:
        box = given.made = given.made or Box(mapping=name in conventions.MAPPINGS)
        box.is_namespace = name in conventions.NAMESPACES
        self.add(result, box)
        sources = given.positional
        if name == "collections.defaultdict" and sources:
            made = Cell()
            self.watch(sources[0], partial(self.call, Arguments([], made), made, 0))
            self.put(box, None, made)
            sources = sources[1:]
        for keyword, cell in given.keywords if box.mapping else ():
            self.put(box, keyword, cell)
        for cell in [*sources, self.elements(given.spread)]:
            self.watch(cell, partial(self.fill, box))

    def _query(self, result: Cell, name: str, model: ClassValue) -> None:
        manager, _, method = name.rpartition(".")
        row = model.cls.instance(model.evidence)
        if method.endswith("_or_create"):
            pair = row.members.setdefault("<created>", Box((0,), [row.cell]).cell)
            self.connect(pair, result)
        else:
            is_one = method in conventions.GIVES_ONE_ROW
            self.add(result, row if is_one else self.one(Outside, manager, False, model))

    def _allocate(self, result: Cell, cls: Value) -> None:
        if type(cls) is ClassValue:
            self.add(result, cls.cls.instance(cls.evidence))

    def _import_by_name(self, result: Cell, name: Value) -> None:
        for module in self.modules_named([name]):
            self.add(result, module)

    def modules_named(self, names: Iterable[Value]) -> list[ModuleValue]:
        matching = self.symbols.modules.matching
        return [module for name in names if type(name) is Name for module in matching(name)]
