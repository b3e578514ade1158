"""Reads a table of failures into the keys of a growth model."""

import math
import re
import unicodedata
from collections import Counter
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path
from typing import Any

from archrel.errors import ArchrelError
from archrel.solving.cells import Cell, Column, dates, is_number, is_unix_time, numbers
from archrel.solving.sheet import read_columns
from archrel.warn import warn
from reliability.reading.places import quoted

_UNIT = r"(second|minute|hour|day|week|month)s?"
_FAILURES = r"(failures|faults|errors|defects|bugs|crashes|incidents|counts?)"
# The first pattern that fits a heading's words gives the column its role.
_ROLES = {
    "gaps": r"(.* )?(gaps?|between|inter ?(failure|arrival)|tbf|since (last|previous))( .*)?",
    "running": rf"(cumulative|cum|running)( total)?( of)? {_FAILURES}",
    "counts": rf"((number|no|num) (of )?|failure |fault |error )?{_FAILURES}( found| per \w+)?",
    "component": r"(component|module|service|subsystem)s?( name)?",
    "length": rf"(period )?(length|duration)s?|(test )?(effort|hours)|{_UNIT} (tested|observed)",
    "date": r"(\w+ )?(date|datetime|date time|timestamp)s?|when|(created|occurred|failed)( at| on)?"
    r"|(period|week) (start|starting|beginning|of)",
    "time": r"((failure|cumulative|elapsed|execution|cpu) )?times?( of failures?)?|t|ends?",
    "period": r"(period|interval|hour|day|week|month|quarter|year|sprint)( number| no)?",
}
_NO_COMPONENT = "(none)"
_MOST_PERIODS = 100_000

_Columns = dict[str, Column]


def read_failure_table(path: Path) -> dict[str, Any]:
    """The keys `gaps`, `times` or `counts`, and those that go with them."""
    columns = read_columns(path, lambda heading: _role(heading) is not None)
    roles = _assign_roles(path, columns)
    unread = dict(roles)
    if "gaps" in roles or not roles.keys() & {"counts", "running"}:
        document = _each_failure(path, unread)
    else:
        document = _each_period(unread)
    read = [column for role, column in roles.items() if role not in unread]
    if others := [c.heading for c in columns if not any(c is column for column in read)]:
        warn(f"{path}: these columns are not used: {', '.join(map(quoted, others))}.")
    return document


def _role(heading: str) -> str | None:
    bare = re.sub(rf"[(\[].*[)\]]|(?<=\w)[ _](in[ _])?{_UNIT}(?<=s)$", "", heading.casefold())
    for text in (heading.casefold(), bare):
        words = " ".join(re.findall(r"[^\W_]+", text))
        if role := next((r for r, pattern in _ROLES.items() if re.fullmatch(pattern, words)), None):
            return role
    return None


def _assign_roles(path: Path, columns: list[Column]) -> _Columns:
    roles: _Columns = {}
    for column in columns:
        role = _role(column.heading)
        if role in roles:
            raise ArchrelError(
                f"{path}: the columns {quoted(roles[role].heading)} and {quoted(column.heading)} "
                "could hold the same thing. Rename or delete the one that is not meant."
            )
        if role:
            roles[role] = column
    day, time = roles.get("date"), roles.get("time")
    if day and time and all(re.match(r"\d\d?:\d\d", cell.text) for cell in time.cells):
        pairs = zip(day.cells, roles.pop("time").cells, strict=True)
        day.cells[:] = [Cell(a.line, f"{a.text} {b.text}") for a, b in pairs]
        columns.remove(time)
    return roles


def _each_failure(path: Path, roles: _Columns) -> dict[str, Any]:
    """Takes the columns that it reads out of `roles`, as `_each_period` does."""
    role = next((r for r in ("gaps", "time", "date", "period") if r in roles), None)
    if role is None or (role == "period" and not _unit(roles[role])):
        raise ArchrelError(
            f'{path}: no column is headed "gap" (the time between failures), "time" or "date" '
            '(when each came), or "count" (the failures in a period). See docs/growth-models.md.'
        )
    column = roles.pop(role)
    document: dict[str, Any]
    if role != "gaps" and _holds_dates(role, column):
        document = {"times": dates(column)}
    else:
        values = numbers(column)
        _check_for_total(column, values)
        document = {"gaps" if role == "gaps" else "times": values, **_unit(column)}
    if "component" in roles:
        document["components"] = _names(roles.pop("component"))
    return document


def _each_period(roles: _Columns) -> dict[str, Any]:
    is_running = "counts" not in roles
    column = roles.pop("running" if is_running else "counts")
    counts = numbers(column, whole=True)
    _check_for_total(column, counts)
    names = _names(roles.pop("component")) if "component" in roles else None
    role = next((r for r in ("date", "time", "period") if r in roles), None)
    if role in ("date", "time") and not is_running and _is_numbering(counts):
        raise column.error(
            column.cells[0],
            'this seems to number the failures. If so, head it "number"; if these are failures '
            'per period, head the other column "period".',
        )
    if role is None and names:
        raise column.error(column.cells[0], 'counts by component need a column "period" or "date".')
    lengths = roles.pop("length", None)
    if role:
        periods, size, document = _periods(role, roles.pop(role), lengths is None)
    else:
        periods, size, document = list(range(len(counts))), len(counts), {}
    if lengths:
        document = {"periods": _by_period(lengths, periods), **_unit(lengths)}
    table = {name: [0.0] * size for name in names or [""]}
    rows = sorted(zip(periods, names or [""] * len(counts), counts, column.cells, strict=True))
    before: Counter[str] = Counter()
    for period, name, count, cell in rows:
        new = count - before[name] if is_running else count
        if new < 0:
            raise column.error(cell, f"a running total cannot fall, as to {count:g}.")
        table[name][period] += new
        before[name] = int(count)
    return {"counts": table if names else table[""], **document}


def _is_numbering(counts: list[float]) -> bool:
    return len(counts) > 4 and counts == list(range(1, len(counts) + 1))


def _periods(role: str, column: Column, sets_time: bool) -> tuple[list[int], int, dict[str, Any]]:
    """Each row's period, the number of periods, and the keys that place them in time."""
    texts = [cell.text for cell in column.cells]
    if "" in texts:
        raise column.error(column.cells[texts.index("")], "the cell is empty.")
    if _holds_dates(role, column):
        starts = dates(column)
        order = sorted(set(starts))
        keys = {"since": order[0], "ends": [*order[1:], _end_of_last(order)]}
        return _positions(starts, order), len(order), keys
    if role == "time":
        times = numbers(column)
        ends = sorted(set(times))
        if len(ends) > 1 and ends[0] == 0:  # these are the starts
            return (
                _positions(times, ends),
                len(ends),
                {"ends": [*ends[1:], 2 * ends[-1] - ends[-2]]},
            )
        return _positions(times, ends), len(ends), {"ends": ends, **_unit(column)}
    if 2 * sum(map(is_number, texts)) <= len(texts):
        labels = list(dict.fromkeys(texts))
        return _positions(texts, labels), len(labels), _unit(column)
    numbered = [int(number) for number in numbers(column, whole=True)]
    present = sorted(set(numbered))
    step = math.gcd(*(b - a for a, b in pairwise(present))) or 1
    _check_numbering(column, numbered, present[-1] - present[0] > step * _MOST_PERIODS)
    every = list(range(present[0], present[-1] + 1, step)) if sets_time else present
    if missing := len(every) - len(present):
        warn(f"{column.source}: periods with no row count as free of failures: {missing:,}.")
    return _positions(numbered, every), len(every), {"periods": step, **_unit(column)}


def _check_numbering(column: Column, numbered: list[int], is_too_wide: bool) -> None:
    """Weeks 51, 52, 1 would be sorted into another year. Rows by component may start again."""
    steps = [
        (b - a, cell) for (a, b), cell in zip(pairwise(numbered), column.cells[1:], strict=True)
    ]
    wraps = any(step > 0 for step, _ in steps) and numbered[-1] < numbered[0]
    if is_too_wide or wraps:
        raise column.error(
            min(steps, key=lambda pair: pair[0])[1],
            "the periods are not numbered one after another. Number them so, or give dates.",
        )


def _positions(values: list[Any], order: list[Any]) -> list[int]:
    index = {value: position for position, value in enumerate(order)}
    return [index[value] for value in values]


def _end_of_last(starts: list[datetime]) -> datetime:
    """A calendar month if the periods are months, else the shortest step between them."""
    last = starts[-1]
    step = min((b - a for a, b in pairwise(starts)), default=timedelta(days=1))
    if all(start.day == 1 for start in starts) and 28 <= step.days <= 31:
        return (last + timedelta(days=31)).replace(day=1)
    return last + min(step, datetime.max - last)


def _by_period(column: Column, periods: list[int]) -> list[float]:
    lengths: dict[int, float] = {}
    for period, length, cell in zip(periods, numbers(column), column.cells, strict=True):
        if lengths.setdefault(period, length) != length:
            raise column.error(cell, "an earlier row gives this period another length.")
    return [lengths[period] for period in sorted(lengths)]


def _holds_dates(role: str, column: Column) -> bool:
    first = column.cells[0].text
    if role == "date" or is_unix_time(first):
        return True
    written = r"\d+[-/.]\d+[-/.]\d+.*|\d{4}-\d\d|.*\b[a-z]{3,9}\b.*\d{4}.*|\d+-[a-z]{3}-\d\d"
    return not is_number(first) and re.fullmatch(written, first, re.I) is not None


def _unit(column: Column) -> dict[str, str]:
    found = re.search(rf"(?<![a-z]){_UNIT}(?![a-z])", column.heading.casefold())
    return {"unit": found[1]} if found else {}


def _check_for_total(column: Column, values: list[float]) -> None:
    if len(values) > 4 and values[-1] and math.isclose(values[-1], sum(values[:-1])):
        warn(
            f"{column.source}, line {column.cells[-1].line}: {values[-1]:g} is the sum of the rows "
            "above. It is read as data; delete the row if it is a total."
        )


def _names(column: Column) -> list[str]:
    """Spellings that differ only in case or a final full stop are one name: the commonest."""
    written = [" ".join(cell.written.split()) or _NO_COMPONENT for cell in column.cells]
    keys = {name: unicodedata.normalize("NFKC", name).casefold().rstrip(".") for name in written}
    usual: dict[str, str] = {}
    for name, _ in Counter(written).most_common():
        if (chosen := usual.setdefault(keys[name], name)) != name:
            warn(f"{column.source}: the component {quoted(name)} is read as {quoted(chosen)}.")
    return [usual[keys[name]] for name in written]
