"""The nodes of the constraint graph, and the abstract values in their points-to sets."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

PointsTo = tuple["Value", ...]
"""A points-to set. Most hold one value, and a tuple is then a fifth of the size of a set. It can
also be shared and be a key, and its order does not depend on addresses."""
Watcher = Callable[["Value"], None]
"""A complex constraint: it adds further constraints for each value of a cell."""
Rule = Callable[[Any, PointsTo], None]
"""A watcher that takes its subject, and all the values that are new, at once."""


@dataclass(slots=True, eq=False, repr=False)
class Value:
    """An abstract value. Values are compared by identity."""

    members: dict[str, Cell] = field(default_factory=dict, init=False)
    kind: object = field(default=None, init=False)
    """What widening counts it as."""
    _cell: Cell | None = field(default=None, init=False)

    @property
    def cell(self) -> Cell:
        """The cell that holds this value alone."""
        if self._cell is None:
            cell = self._cell = Cell()
            cell.values, cell.fixed = (self,), True
        return self._cell


class Cell:
    """A variable, parameter, attribute or container slot, with its points-to set."""

    __slots__ = ("fixed", "is_boundary", "successors", "values", "watchers")

    def __init__(self) -> None:
        self.values: PointsTo = ()
        self.successors: tuple[Cell, ...] | list[Cell] = ()
        self.watchers: tuple[tuple[Rule, object], ...] | list[tuple[Rule, object]] = ()
        self.fixed = False
        """Its set is final: a constant, an annotation that says it all, or saturated."""
        self.is_boundary = False
        """It is a parameter or a result, which intraprocedural values do not enter."""


class ResultCell(Cell):
    """What a function returns."""

    __slots__ = ("parameters",)

    def __init__(self, parameters: list[Cell]) -> None:
        super().__init__()
        self.parameters, self.is_boundary = parameters, True


class TextCell(Cell):
    """A constant string. It is a value only where it could name some of the project's code."""

    __slots__ = ("text",)

    def __init__(self, text: str, values: PointsTo) -> None:
        super().__init__()
        self.text, self.values, self.fixed = text, values, True


def fixed_cell(values: Iterable[Value]) -> Cell:
    cell = Cell()
    cell.values = tuple(dict.fromkeys(values))
    cell.fixed = True
    return cell


EMPTY = fixed_cell(())
UNSET = fixed_cell(())


def cell_with(values: Sequence[Value]) -> Cell:
    """A fixed cell, shared where that is possible."""
    if len(values) > 1:
        return fixed_cell(values)
    return values[0].cell if values else EMPTY


def constant(cell: Cell) -> str | None:
    """The string that a cell is, if it is a constant one."""
    return cell.text if type(cell) is TextCell else None
