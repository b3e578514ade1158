"""Finds the table in a CSV file as spreadsheets save it: its separator, its header and its rows."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from archrel.errors import ArchrelError
from archrel.files import read_text
from archrel.solving.cells import Cell, Column
from archrel.warn import warn
from reliability.reading.places import quoted

_SEPARATORS = "\t,;|"
_MOST_ROWS_ABOVE = 50
_TOTAL = re.compile(r"(grand |sub-?)?totals?:?|sum:?", re.I)
_UNIT = re.compile(r"|-|#|[(\[].*[)\]]|(second|minute|hour|day|week|month)s?|s|min|h|d", re.I)


class _Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class _Header:
    """`rank` orders the rows that could be the header; the best is the largest."""

    rank: tuple[bool, int, int, int]
    separator: str
    position: int


def read_columns(path: Path, is_known: Callable[[str], bool]) -> list[Column]:
    """The columns under the header, which is found by its known headings. Empty if none is."""
    text = read_text(path, "table")
    if not text.strip():
        raise ArchrelError(f"{path}: the table is empty.")
    headers = [h for mark in _SEPARATORS for h in _headers(path, text, mark, is_known)]
    if not headers:
        return []
    best = max(headers, key=lambda header: header.rank)
    header, *rows = islice(_rows(path, text, best.separator), best.position, None)
    rows = [row for row in rows[bool(rows and _is_units(rows[0])) :] if _is_data(path, row, header)]
    if not rows:
        raise ArchrelError(f"{path}: there are no rows under the header on line {header.line}.")
    if len(header.cells) == 1 and rows[-1].line - rows[0].line >= len(rows):
        warn(f"{path}: empty rows among the values are passed over.")
    return [
        Column(str(path), heading, [Cell(r.line, r.cell(i)) for r in rows], best.separator == ";")
        for i, heading in enumerate(header.cells)
        if heading
    ]


def _rows(path: Path, text: str, separator: str) -> Iterator[_Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for raw in reader:
            cells = [unicodedata.normalize("NFC", cell).strip().strip("\0") for cell in raw]
            if any(cells) and not cells[0].startswith("```"):
                yield _Row(reader.line_num, cells)
    except csv.Error as error:
        raise ArchrelError(f"{path}, line {reader.line_num}: not valid CSV: {error}.") from error


def _headers(
    path: Path, text: str, separator: str, is_known: Callable[[str], bool]
) -> Iterator[_Header]:
    """A title can hold a known word too, but has no figures right under it."""
    rows = list(islice(_rows(path, text, separator), _MOST_ROWS_ABOVE))
    for position, row in enumerate(rows):
        known = [i for i, cell in enumerate(row.cells) if is_known(cell)]
        if known and not any(cell[:1].isdigit() for cell in row.cells):
            below = next((r for r in rows[position + 1 :] if not _is_units(r)), _Row(0, []))
            others = set(_SEPARATORS) - {separator}
            if len(row.cells) == 1 and others & set(row.cell(0)) & set(below.cell(0)):
                continue  # several columns, which another separator parts
            has_figures = any(re.search(r"\d", below.cell(i)) for i in known)
            rank = (has_figures, len(known), len(row.cells), -position)
            yield _Header(rank, separator, position)


def _is_units(row: _Row) -> bool:
    return all(map(_UNIT.fullmatch, row.cells))


def _is_data(path: Path, row: _Row, header: _Row) -> bool:
    if label := next(filter(_TOTAL.fullmatch, row.cells[:2]), None):
        warn(f"{path}, line {row.line}: the row {quoted(label)} is left out.")
        return False
    if any(row.cells[len(header.cells) :]):
        raise ArchrelError(
            f"{path}, line {row.line}: the row has more cells than the header on line "
            f"{header.line}. Put quotes around a value that holds the separator."
        )
    return row.cells != header.cells
