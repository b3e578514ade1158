"""How much one cell may hold.

A helper that everyone calls would collect every value of the program and hand them all back to
each caller. So a cell takes values only while it stays about one thing, and is then closed.
"""

from collections.abc import Iterable

from archextract.linking.model.hierarchy import ClassInfo
from archextract.linking.model.values import (
    Box,
    Cell,
    ClassValue,
    Instance,
    Name,
    Outside,
    ResultCell,
    Routine,
    Value,
)

FEW = 4
"""Up to this many values, a cell takes anything."""
_MOST_SORTS = 4
"""Each family of classes is a sort, and so are containers, functions and outside values."""
_MOST_IN_TABLE = 64
_MOST_DATA = {Box: 8, Outside: 3, Name: 32}
_MOST_OF_A_FAMILY = 8
_MOST_FUNCTIONS = 400

Typed = Instance | ClassValue


def admitted(cell: Cell, new: list[Value]) -> list[Value]:
    """Those of the new values that a cell takes."""
    held, arriving = _by_sort(cell.values), _by_sort(new)
    sorts = held.keys() | arriving.keys()
    if len(sorts) > _MOST_SORTS and not _is_table(cell, new, len(sorts)):
        cell.fixed = True
        arriving = {sort: values for sort, values in arriving.items() if sort in held}
    taken: list[Value] = []
    for sort, values in arriving.items():
        before = held.get(sort, ())
        count = len(before) + len(values)
        if type(sort) is tuple:
            taken += values if count <= _MOST_OF_A_FAMILY else _widened([*before], values)  # type: ignore[arg-type]
        elif sort in _MOST_DATA:
            is_first = not held and len(sorts) == 1 and sort is not Outside
            taken += values if count <= (_MOST_IN_TABLE if is_first else _MOST_DATA[sort]) else ()
        elif count <= _MOST_FUNCTIONS:
            taken += _not_passed_in(cell, values) if type(cell) is ResultCell else values
    return taken


def _by_sort(values: Iterable[Value]) -> dict[object, list[Value]]:
    sorts: dict[object, list[Value]] = {}
    for value in values:
        sort = value.sort
        if sort is None:
            sort = value.sort = _sort_of(value)
        if sort in sorts:
            sorts[sort].append(value)
        else:
            sorts[sort] = [value]
    return sorts


def _sort_of(value: Value) -> object:
    if type(value) is Instance or type(value) is ClassValue:
        return type(value), value.cls.root
    return type(value) if type(value) in _MOST_DATA else Routine


def _is_table(cell: Cell, new: list[Value], sorts: int) -> bool:
    """Whether the values, though unrelated, are alike as those in a registry of plugins are."""
    kinds = {*map(type, cell.values), *map(type, new)}
    return sorts <= _MOST_IN_TABLE and (
        kinds == {ClassValue} or (len(kinds) == 1 and not cell.values)
    )


def _not_passed_in(result: ResultCell, functions: list[Value]) -> list[Value]:
    """A registrar gives each caller its own function back, and not those of the others."""
    return [f for f in functions if not any(f in cell.values for cell in result.parameters)]


def _widened(before: list[Typed], new: list[Typed]) -> list[Value]:
    """The common base of many classes, which stands for them all."""
    wide = {value.cls for value in before if value.evidence != "exact"}
    if all(not wide.isdisjoint(value.cls.ancestors) for value in new):
        return []
    values = before + new
    shared = frozenset[ClassInfo].intersection(*(value.cls.ancestors for value in values))
    base = min(shared, key=lambda cls: (len(cls.family), -len(cls.mro), cls.shape.qualname))
    make = base.instance if type(new[0]) is Instance else base.value
    return [make("guess" if all(value.evidence == "guess" for value in values) else "self")]
