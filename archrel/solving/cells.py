"""Numbers and dates as spreadsheets write them. A column keeps to one convention."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import NamedTuple, TypeVar

from archrel.errors import ArchrelError
from reliability.reading.places import quoted

_Value = TypeVar("_Value")

_NUMBERS = {
    point: re.compile(
        rf"\+?(?:(?:[1-9]\d{{0,2}}(?:[{group} '\u2019]\d{{3}})+|\d+)(?:[{point}]\d*)?|[{point}]\d+)"
        r"(?:[eE][-+]?\d{1,3})?"
    )
    for point, group in (".,", ",.")
}
_CLOCK = re.compile(r"[ ,T]+(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?(?: ?UTC|Z)?$", re.I)
_DAY_FORMATS = (
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%Y %m"),
    *(
        form.replace("%b", month)
        for form in ("%d %b %Y", "%b %d %Y", "%d %b %y", "%b %Y")
        for month in ("%b", "%B")
    ),
)
_SERIAL_DAYS = (20_000, 80_000)


class Cell(NamedTuple):
    line: int
    written: str

    @property
    def text(self) -> str:
        """With plain digits and spaces for full-width and no-break ones."""
        return unicodedata.normalize("NFKC", self.written)


class Column(NamedTuple):
    """`source` names the file for messages. Where semicolons separate, commas are often decimal."""

    source: str
    heading: str
    cells: list[Cell]
    semicolons: bool

    def error(self, cell: Cell, cause: str) -> ArchrelError:
        return ArchrelError(f"{self.source}, line {cell.line}, {quoted(self.heading)}: {cause}")


def is_number(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in _NUMBERS.values())


def numbers(column: Column, *, whole: bool = False) -> list[float]:
    """With a decimal point or a decimal comma, whichever fits every cell."""
    marks = {mark for cell in column.cells for mark in ".," if mark in cell.text}
    is_plain = "." not in marks if whole else "," not in marks and not column.semicolons
    readers = [partial(_number, point, whole) for point in ".,"]
    expected = "a whole number from 0" if whole else "a number from 0"
    fix = "Save the column without thousands separators, and with other than three decimals."
    return _read(column, readers, expected, None if is_plain else fix)


def _number(point: str, whole: bool, text: str) -> float:
    if not _NUMBERS[point].fullmatch(text):
        raise ValueError(text)
    value = float(re.sub(rf"[^\deE+\-{point}]", "", text).replace(",", "."))
    if whole and not value.is_integer():
        raise ValueError(text)
    return value


def dates(column: Column) -> list[datetime]:
    """ISO 8601, day or month first, with a month's name, a spreadsheet's serial, or Unix time."""
    readers: list[Callable[[str], datetime]] = [_iso, _counted]
    readers += [partial(_written, form) for form in _DAY_FORMATS]
    return _read(column, readers, "a date", "Save the dates as year-month-day, as in 2024-01-31.")


def is_unix_time(text: str) -> bool:
    return re.fullmatch(r"[1-4]\d{9}(\d{3}|\.\d+)?", text) is not None


def _iso(text: str) -> datetime:
    # `fromisoformat` would also take the start of a Unix time for a date.
    if is_unix_time(text):
        raise ValueError(text)
    moment = datetime.fromisoformat(text.removesuffix(" UTC"))
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment


def _counted(text: str) -> datetime:
    value = float(text.replace(",", "."))
    if is_unix_time(text):
        return datetime(1970, 1, 1) + timedelta(seconds=value / 1000 if value > 1e12 else value)
    if not _SERIAL_DAYS[0] <= value <= _SERIAL_DAYS[1]:
        raise ValueError(text)
    return datetime(1899, 12, 30) + timedelta(seconds=round(value * 86400))


def _written(form: str, text: str) -> datetime:
    since_midnight = timedelta()
    if clock := _CLOCK.search(text):
        hours, half = int(clock[1]), (clock[4] or "").lower()
        hours = hours % 12 + 12 * (half == "pm") if half else hours
        since_midnight = timedelta(hours=hours, minutes=int(clock[2]), seconds=float(clock[3] or 0))
        text = text[: clock.start()]
    if form.startswith("%m") and re.match(r"\d+\.", text):
        raise ValueError(text)  # no country writes the month first with dots
    return datetime.strptime(re.sub(r"[-/., ]+", " ", text).strip(), form) + since_midnight


def _read(
    column: Column, readers: Iterable[Callable[[str], _Value]], expected: str, fix: str | None
) -> list[_Value]:
    """By the reader that fits all cells. Two that disagree are an error, if there is a `fix`."""
    readings, furthest = [], 0
    for reader in readers:
        values: list[_Value] = []
        try:
            for cell in column.cells:
                values.append(reader(cell.text))
        except (ValueError, OverflowError):
            furthest = max(furthest, len(values))
        else:
            readings.append(values)
    if not readings:
        cell = column.cells[furthest]
        found = quoted(cell.text) if cell.text else "an empty cell"
        raise column.error(cell, f"expected {expected}, written as in the other rows, not {found}.")
    for cell, first, *others in zip(column.cells, *readings, strict=True) if fix else ():
        if rival := next((other for other in others if other != first), None):
            raise column.error(cell, f"{quoted(cell.text)} could be {first} or {rival}. {fix}")
    return readings[0]
