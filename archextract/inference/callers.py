"""Which calls reach each function, and which of their arguments each parameter gets."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from msgspec import Struct

from archextract.facts import NOWHERE
from archextract.inference.nodes import File
from archextract.ir import operations as op
from archextract.ir.operations import NOTHING
from archextract.linking.link import Linked
from archextract.linking.model import cells
from archextract.linking.model.definitions import ClassInfo, ClassValue, Instance, Routine
from archextract.linking.model.values import Accessor, Bound, Outside, Overrides, Partial, Wrapped

_UNWRITTEN = frozenset({"callback", "implicit", "wrapped", "decorated", "built-name", "guess"})
_MOST_CONSTRUCTORS = 12


class Target(NamedTuple):
    routine: Routine
    shift: int
    """How many of its first parameters are bound already."""
    is_guess: bool = False
    is_wrapped: bool = False
    """A decorator or `partial` stands between, and may change the arguments and the result."""
    constructs: ClassInfo | None = None


class Caller(Struct, frozen=True, gc=False):
    file: File
    call: op.Invoke
    shift: int

    def argument(self, routine: Routine, position: int) -> int | None:
        """None where the default applies, and NOTHING where we cannot tell."""
        signature, call = routine.signature, self.call
        given = len(call.arguments) - len(call.keywords)
        if position < self.shift:
            return NOTHING
        if position < signature.positional and position - self.shift < given:
            return call.arguments[position - self.shift]
        if signature.names[position] in call.keywords:
            return call.arguments[given + call.keywords.index(signature.names[position])]
        is_spread = call.spread_keywords or (call.spread and position < signature.positional)
        return NOTHING if is_spread else None


class Callers:
    def __init__(self, linked: Linked, files: list[File], entries: Collection[int]) -> None:
        self._targets: dict[cells.PointsTo, tuple[Target, ...]] = {(): ()}
        self._callers: dict[Routine, list[Caller]] = {}
        self._constructed: set[ClassInfo] = set()
        self._unresolved: set[str] = set()
        """The names of methods that are called on something unknown."""
        self._by_word: dict[str, list[tuple[File, op.Invoke]]] = {}
        """Calls by the name of their method, and by the package of their outside callee."""
        self._open = set(entries)
        for call in (each for each in linked.calls if each.resolution in _UNWRITTEN):
            site = files[linked.program.functions[call.caller].module].operations[call.variable]
            if getattr(site, "mode", "") != "callback":  # a built-in's call, which is spelt out
                self._open.add(call.callee)
        self._handed_classes = {handoff.cls for handoff in linked.program.handoffs} - {NOWHERE}
        self._open.update(handoff.function for handoff in linked.program.handoffs)
        for file in files:
            self._read(file)

    def targets(self, file: File, call: op.Invoke) -> tuple[Target, ...]:
        values = file.cells[call.callee].values
        found = self._targets.get(values)
        if found is None:
            found = tuple(dict.fromkeys(t for value in values for t in _targets_of(value, 0)))
            self._targets[values] = found
        return found

    def of(self, routine: Routine) -> list[Caller]:
        return self._callers.get(routine, [])

    def near(self, outside: str) -> list[tuple[File, op.Invoke]]:
        """The few calls among which those of this outside function are."""
        words = outside.partition(".")[0], outside.rpartition(".")[2]
        return list(dict.fromkeys(each for word in words for each in self._by_word.get(word, ())))

    def is_constructed(self, cls: ClassInfo) -> bool:
        return cls in self._constructed

    def is_open(self, routine: Routine) -> bool:
        """Whether it may have callers besides those."""
        if routine.index in self._open or routine not in self._callers:
            return True
        if routine.owner is None:
            return False
        name = routine.qualname.rpartition(".")[2]
        if name == "__init__":
            return any(cls.index in self._handed_classes for cls in routine.owner.family)
        return name in self._unresolved or (bool(routine.owner.outside_bases) and name[0] != "_")

    def _read(self, file: File) -> None:
        for call in file.calls:
            if call.mode == "builtin":
                continue
            values = file.cells[call.callee].values
            if type(callee := file.operations[call.callee]) is op.Attribute:
                self._by_word.setdefault(callee.name, []).append((file, call))
                if not values:
                    self._unresolved.add(callee.name)
            for value in values:
                if type(value) is ClassValue and value.evidence == "exact":
                    self._constructed.add(value.cls)
                elif type(value) is Outside:
                    self._by_word.setdefault(value.name.partition(".")[0], []).append((file, call))
            for routine, shift, is_guess, is_wrapped, _ in self.targets(file, call):
                if is_guess or is_wrapped:
                    self._open.add(routine.index)
                else:
                    self._callers.setdefault(routine, []).append(Caller(file, call, shift))


def _targets_of(value: cells.Value, shift: int) -> Iterator[Target]:
    if type(value) is Routine:
        yield Target(value, shift)
    elif type(value) is Bound:
        is_guess = value.resolution in ("guess", "built-name")
        for target in _targets_of(value.target, shift + value.shift):
            yield target._replace(is_guess=True) if is_guess else target
    elif type(value) is Overrides:
        for method in value.methods:
            yield from _targets_of(method, shift)
    elif type(value) is Accessor:
        yield from _targets_of(value.function, shift)
    elif isinstance(value, Wrapped | Partial):
        inner = value.inner if isinstance(value, Wrapped) else value.function
        yield from (target._replace(is_wrapped=True) for target in _targets_of(inner, shift))
    elif type(value) is ClassValue:
        yield from _constructors(value)
    elif type(value) is Instance and "__call__" in value.cls.lookup:
        called = value.cls.lookup["__call__"].methods.get("__call__")
        yield from [Target(called, 1, value.evidence == "guess")] if called else ()


def _constructors(value: ClassValue) -> Iterator[Target]:
    definers = value.cls.definers("__init__", value.evidence)
    is_guess = value.evidence == "guess" or len(definers) > _MOST_CONSTRUCTORS
    for definer in definers:
        for member in definer.own_member("__init__").values:
            for target in _targets_of(member, 1):
                yield target._replace(is_guess=is_guess, constructs=value.cls)
