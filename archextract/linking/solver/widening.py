"""Widening: the bounds on a points-to set.

The analysis is context-insensitive, so a helper that everyone calls would collect every value of
the program and return them all to each caller. Many classes of one family are therefore widened
to their common base, and a set with too many unrelated kinds of value is saturated: it takes no
more. That gives up soundness for precision and about linear time.
"""

from collections.abc import Iterable

from archextract.linking.model.cells import Cell, PointsTo, ResultCell, Value
from archextract.linking.model.definitions import Box, ClassInfo, ClassValue, Instance, Routine
from archextract.linking.model.values import Name, Outside

FEW = 4
"""Up to this many values, a cell takes anything."""
_MOST_KINDS = 4
"""Each family of classes is a kind, and so are containers, functions and outside values."""
_MOST_IN_TABLE = 64
_MOST_DATA = {Box: 8, Outside: 3, Name: 32}
_MOST_OF_A_FAMILY = 8
_MOST_FUNCTIONS = 400

Typed = Instance | ClassValue


def widen(cell: Cell, new: PointsTo) -> tuple[PointsTo, bool]:
    """What a cell takes for the new values, and whether it is then saturated."""
    held, arriving = _by_kind(cell.values), _by_kind(new)
    kinds = held.keys() | arriving.keys()
    is_saturated = len(kinds) > _MOST_KINDS and not _is_table(cell, new, len(kinds))
    if is_saturated:
        arriving = {kind: values for kind, values in arriving.items() if kind in held}
    taken: list[Value] = []
    for kind, values in arriving.items():
        before = held.get(kind, ())
        count = len(before) + len(values)
        if type(kind) is tuple:
            taken += values if count <= _MOST_OF_A_FAMILY else _common_base([*before], values)  # type: ignore[arg-type]
        elif kind in _MOST_DATA:
            is_first = not held and len(kinds) == 1 and kind is not Outside
            taken += values if count <= (_MOST_IN_TABLE if is_first else _MOST_DATA[kind]) else ()
        elif count <= _MOST_FUNCTIONS:
            taken += _not_passed_in(cell, values) if type(cell) is ResultCell else values
    return tuple(taken), is_saturated


def _by_kind(values: Iterable[Value]) -> dict[object, list[Value]]:
    kinds: dict[object, list[Value]] = {}
    for value in values:
        kind = value.kind
        if kind is None:
            kind = value.kind = _kind_of(value)
        if kind in kinds:
            kinds[kind].append(value)
        else:
            kinds[kind] = [value]
    return kinds


def _kind_of(value: Value) -> object:
    if type(value) is Instance or type(value) is ClassValue:
        return type(value), value.cls.root
    return type(value) if type(value) in _MOST_DATA else Routine


def _is_table(cell: Cell, new: PointsTo, kinds: int) -> bool:
    """Whether the values, though unrelated, are alike as those in a registry of plugins are."""
    types = {*map(type, cell.values), *map(type, new)}
    return kinds <= _MOST_IN_TABLE and (
        types == {ClassValue} or (len(types) == 1 and not cell.values)
    )


def _not_passed_in(result: ResultCell, functions: list[Value]) -> list[Value]:
    """A registrar gives each caller its own function back, and not those of the others."""
    return [f for f in functions if not any(f in cell.values for cell in result.parameters)]


def _common_base(before: list[Typed], new: list[Typed]) -> list[Value]:
    """Widens many classes of one family to their least common ancestor."""
    wide = {value.cls for value in before if value.evidence != "exact"}
    if all(not wide.isdisjoint(value.cls.ancestors) for value in new):
        return []
    values = before + new
    shared = frozenset[ClassInfo].intersection(*(value.cls.ancestors for value in values))
    base = min(shared, key=lambda cls: (len(cls.family), -len(cls.mro), cls.shape.qualname))
    make = base.instance if type(new[0]) is Instance else base.value
    widened = make("guess" if all(value.evidence == "guess" for value in values) else "self")
    return [] if widened in before else [widened]
