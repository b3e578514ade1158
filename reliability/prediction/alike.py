"""Classes of exception that no handler tells apart, so that escape is solved once for them all.

A *row* has one column for each such set, and a last one for the classes that no handler names.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from reliability.arrays import Floats, Indices
from reliability.prediction.system import Escapes


class AlikeClasses:
    """Two classes are alike when every one of the tables does the same to both."""

    def __init__(self, tables: Iterable[Mapping[str, float | str]]) -> None:
        # Links under the same handlers share their tables, so each is read once.
        self._tables = {id(table): table for table in tables}
        treatment: dict[str, list[tuple[int, float | str]]] = {}
        for place, table in enumerate(self._tables.values()):
            for name, value in table.items():
                treatment.setdefault(name, []).append((place, value))
        columns: dict[Hashable, int] = {}
        self._column_of = {
            name: columns.setdefault(tuple(treatment[name]), len(columns))
            for name in sorted(treatment)
        }
        self._width = len(columns) + 1
        self._rows: dict[int, Any] = {}

    def row(self, passes: Escapes | None) -> Floats | None:
        """Of one of the tables. None if it lets everything through."""
        if passes and id(passes) not in self._rows:
            row = self._rows[id(passes)] = np.ones(self._width)
            row[[self._column_of[name] for name in passes]] = list(passes.values())
        return self._rows[id(passes)] if passes else None

    def onward(self, becomes: Mapping[str, str] | None) -> Indices | None:
        """For each column, the one that it goes on as. None if no class changes."""
        if becomes and id(becomes) not in self._rows:
            row = self._rows[id(becomes)] = np.arange(self._width)
            for name, last in becomes.items():
                row[self._column_of[name]] = self._column_of.get(last, self._width - 1)
        return self._rows[id(becomes)] if becomes else None

    def by_name(self, row: Floats) -> Escapes:
        return _ByName(row, self._column_of)


class _ByName(Mapping[str, float]):
    __slots__ = ("_column_of", "_row")

    def __init__(self, row: Floats, column_of: Mapping[str, int]) -> None:
        self._row = row
        self._column_of = column_of

    def get(self, name: str, default: Any = None) -> Any:
        chance = self._row.item(self._column_of.get(name, -1))
        return chance if chance < 1 else default

    def __getitem__(self, name: str) -> float:
        chance: float | None = self.get(name)
        if chance is None:
            raise KeyError(name)
        return chance

    def __iter__(self) -> Iterator[str]:
        row = self._row.tolist()
        return (name for name, column in self._column_of.items() if row[column] < 1)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __bool__(self) -> bool:
        return bool(self._row.min() < 1)
