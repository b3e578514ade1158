"""How much one cell may hold.

A helper that everyone calls would collect every value of the program and hand them all back to
each caller. So a cell takes the first values that reach it, and later ones only while it stays
about one thing.
"""

from archextract.linking.model.hierarchy import ClassInfo
from archextract.linking.model.values import (
    Box,
    Cell,
    ClassValue,
    Instance,
    Name,
    Outside,
    ResultCell,
    Value,
)

_MOST_DATA = {Box: 6, Outside: 3, Name: 32}
_MOST_AT_FIRST = 64
_MOST_FAMILIES = 4
_MOST_OF_A_FAMILY = 8
_MOST_FUNCTIONS = 400
_MOST_FUNCTIONS_AMONG_DATA = 4


def admitted(cell: Cell, new: dict[Value, None]) -> dict[Value, None]:
    """Those of the new values that a cell takes. Many classes give way to their common base."""
    held = cell.values
    kinds: dict[type, list[Value]] = {}
    for value in new:
        kinds.setdefault(type(value), []).append(value)
    taken: list[Value] = []
    for kind, values in kinds.items():
        before = [value for value in held if type(value) is kind]
        count = len(before) + len(values)
        if kind is Instance or kind is ClassValue:
            taken += _of_classes(before, values)  # type: ignore[arg-type]
        elif kind in _MOST_DATA:
            if count <= (_MOST_DATA[kind] if held or kind is Outside else _MOST_AT_FIRST):
                taken += values
        elif count <= _MOST_FUNCTIONS_AMONG_DATA or (count <= _MOST_FUNCTIONS and _is_code(held)):
            taken += _not_passed_in(cell, values) if type(cell) is ResultCell else values
    return dict.fromkeys(taken)


def _not_passed_in(result: ResultCell, functions: list[Value]) -> list[Value]:
    """A registrar gives each caller its own function back, and not those of the others."""
    return [f for f in functions if not any(f in cell.values for cell in result.parameters)]


def _is_code(held: dict[Value, None]) -> bool:
    data = (
        type(v) is Box or (type(v) is Instance and "__call__" not in v.cls.lookup) for v in held
    )
    return sum(data) * 2 <= len(held)


def _of_classes(
    before: list[Instance | ClassValue], new: list[Instance | ClassValue]
) -> list[Value]:
    if any(value.evidence != "guess" for value in before):
        new = [value for value in new if value.evidence != "guess"]
    is_full = len(before) + len(new) > _MOST_OF_A_FAMILY
    wide = {value.cls for value in before if is_full and value.evidence != "exact"}
    families: dict[ClassInfo, list[Instance | ClassValue]] = {}
    for value in new:
        if wide.isdisjoint(value.cls.ancestors):
            families.setdefault(value.cls.root, []).append(value)
    known = {value.cls.root for value in before}
    if len(known | families.keys()) > (_MOST_FAMILIES if before else _MOST_AT_FIRST):
        families = {root: values for root, values in families.items() if root in known}
    taken: list[Value] = []
    for root, values in families.items():
        everyone = [*(value for value in before if value.cls.root is root), *values]
        taken += values if len(everyone) <= _MOST_OF_A_FAMILY else [_common_base(everyone)]
    return taken


def _common_base(values: list[Instance | ClassValue]) -> Value:
    shared = frozenset.intersection(*(value.cls.ancestors for value in values))
    base = min(shared, key=lambda cls: (len(cls.family), -len(cls.mro), cls.shape.qualname))
    guessed = all(value.evidence == "guess" for value in values)
    make = base.instance if type(values[0]) is Instance else base.value
    return make("guess" if guessed else "self")
