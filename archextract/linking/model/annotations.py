"""The values that an annotation promises."""

from msgspec import Struct

from archextract.ir.hints import ELLIPSIS
from archextract.ir.operations import NOTHING, Hint
from archextract.linking.model.cells import Value, fixed_cell
from archextract.linking.model.definitions import Box, ClassValue, Instance, Unit
from archextract.linking.model.symbols import Symbols, is_standard
from archextract.linking.model.values import Alias, Outside, TypeVariable

Substitution = dict[Value, tuple[Value, ...]]


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


_DATA = _names("str int float bool bytes bytearray complex nonetype noreturn never literalstring")
_TRANSPARENT = _names("optional union annotated classvar final required notrequired initvar")
_AWAITABLE = _names("awaitable coroutine future task")
_SEQUENCES = _names("list set frozenset deque")
_MAPPINGS = _names("dict defaultdict ordereddict weakvaluedictionary weakkeydictionary chainmap")
_ABSTRACT_SEQUENCES = _names(
    "iterable iterator sequence mutablesequence collection abstractset mutableset generator queue "
    "asynciterable asynciterator asyncgenerator reversible valuesview keysview"
)
_ABSTRACT_MAPPINGS = _names("mapping mutablemapping")
_VAGUE = _names("any object callable hashable sized self")
_DEEPEST = 6


class Promise(Struct, frozen=True):
    values: tuple[Value, ...] = ()
    closed: bool = False
    """The values say it all, so that what flows there need not be followed."""


_OPEN, _DATA_ONLY = Promise(), Promise((), True)


class Annotations:
    def __init__(self, symbols: Symbols) -> None:
        self._symbols = symbols
        self._boxes: dict[tuple[object, ...], Box] = {}
        self._read: dict[tuple[int, Hint], Promise] = {}

    def promise(self, unit: Unit, hint: Hint, given: Substitution | None = None) -> Promise:
        if given:
            return self._promise(unit, hint, given, 0)
        key = (unit.index, hint)
        if key not in self._read:
            self._read[key] = self._promise(unit, hint, {}, 0)
        return self._read[key]

    def mentions(self, unit: Unit, hint: Hint, values: list[Value]) -> bool:
        named = self._symbols.named_by(unit, hint)
        inner = (self.mentions(unit, part, values) for part in hint.arguments)
        return any(value in values for value in named) or any(inner)

    def _promise(self, unit: Unit, hint: Hint, given: Substitution, depth: int) -> Promise:
        if depth > _DEEPEST:
            return _OPEN
        parts = [self._promise(unit, part, given, depth + 1) for part in hint.arguments]
        if hint.head == NOTHING:
            return _union(parts)
        promises = []
        for named in self._symbols.named_by(unit, hint):
            if type(named) is ClassValue:
                promises.append(self._instance(named, parts))
            elif type(named) is Outside:
                promises.append(self._outside(named, parts, hint))
            elif type(named) is Alias:
                promises.append(self._promise(named.unit, named.hint, given, depth + 1))
            elif type(named) is TypeVariable and given.get(named):
                promises.append(Promise(given[named], True))
            else:
                promises.append(_OPEN)
        return _union(promises) if promises else _OPEN

    def _instance(self, named: ClassValue, parts: list[Promise]) -> Promise:
        cls, arguments = named.cls, tuple(part.values for part in parts)
        if "typing.TypedDict" in cls.outside_bases:
            return _OPEN
        value = cls.instance("annotation")
        if any(arguments) and cls.type_parameters:
            value = self._symbols.values.one(Instance, cls, "annotation", arguments)
        return Promise((value,), not cls.is_protocol)

    def _outside(self, named: Outside, parts: list[Promise], hint: Hint) -> Promise:
        if not is_standard(named.name):
            return Promise((self._symbols.outside(named.name, True),))
        name = named.name.rpartition(".")[2].lower()
        if name in _DATA:
            return _DATA_ONLY
        if name in _TRANSPARENT and parts:
            return _union(parts)
        if name in _AWAITABLE and parts:
            return parts[-1]
        if name == "type" and parts:
            classes = (v.cls.value("annotation") for v in parts[0].values if type(v) is Instance)
            found = tuple(classes)
            return Promise(found, parts[0].closed and bool(found))
        if name == "tuple" and parts:
            repeated = hint.arguments[-1] == ELLIPSIS and len(parts) == 2
            return self._box(parts[:1] if repeated else parts, not repeated, None, True)
        if parts and (name in _SEQUENCES or name in _ABSTRACT_SEQUENCES):
            return self._box(parts[:1], False, None, name in _SEQUENCES)
        if len(parts) == 2 and (name in _MAPPINGS or name in _ABSTRACT_MAPPINGS):
            return self._box(parts[1:], False, parts[0], name in _MAPPINGS)
        if named.name.startswith(("typing.", "builtins.", "collections.")) or name in _VAGUE:
            return _OPEN
        return Promise((self._symbols.outside(named.name, True),))

    def _box(
        self, items: list[Promise], positional: bool, keys: Promise | None, concrete: bool
    ) -> Promise:
        parts = [*items, keys or _DATA_ONLY]
        closed = concrete and all(part.closed for part in parts)
        if not any(part.values for part in parts):
            return Promise((), closed)
        key = (positional, keys is None, *(part.values for part in parts))
        if key not in self._boxes:
            self._boxes[key] = Box(
                tuple(range(len(items))) if positional else (),
                [fixed_cell(item.values) for item in items],
                keys is not None,
                [fixed_cell(keys.values)] if keys else [],
                closed=True,
            )
        return Promise((self._boxes[key],), closed)


def _union(parts: list[Promise]) -> Promise:
    if len(parts) == 1:
        return parts[0]
    values = dict.fromkeys(value for part in parts for value in part.values)
    return Promise(tuple(values), all(part.closed for part in parts))
