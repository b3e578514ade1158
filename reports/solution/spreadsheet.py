"""A result as CSV."""

import csv
import io
from collections.abc import Iterable

from msgspec.structs import astuple

from reliability.result import Result
from reliability.solution import ComponentResult


def to_csv(result: Result) -> str:
    """The sweep if there is one, else the times, else the fits or the components."""
    rows: Iterable[Iterable[object]]
    if curves := result.sweep or result.over_time:
        header = (curves.parameter, *(series.id for series in curves.series))
        values = (int(value) if value.is_integer() else value for value in curves.values)
        rows = zip(values, *(series.values for series in curves.series), strict=True)
    elif result.fits:
        header = ("id", "intensity", "low", "high", "faults_left", "log_likelihood", "aic")
        rows = (
            (f.id, f.intensity, *f.interval, f.faults_left, f.log_likelihood, f.aic)
            for f in result.fits
        )
    else:
        header, rows = ComponentResult.__struct_fields__, map(astuple, result.components)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in (header, *rows))
    return text.getvalue()


def _inert(cell: object) -> object:
    """A spreadsheet would run a name that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell
