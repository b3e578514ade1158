"""Exceptions that a JSON record gives as data: Sentry's events, and structlog's dictionaries."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from archrel.evidence.logs.tracebacks import CUT_SHORT, Frame, Raised, is_class_name

EVENT_MARK = '"frames"'
_Record = Mapping[str, Any]
_HOLDERS = frozenset({"exception", "entries", "event", "data"})
_LINE_NUMBER = re.compile(r"(\d{1,9})(?:\.0)?")
_UNNAMED = "Exception"


def exceptions_in(record: _Record, own_classes: Collection[str]) -> tuple[Raised, ...] | None:
    """The last exception of a chain, or a group's members. None if this is no such record."""
    values = [] if _HOLDERS.isdisjoint(record) else _values(record)
    if not any(map(_frames, values)):
        return None
    if "exc_type" in values[0]:
        values = values[::-1]  # structlog puts the last one first
    return tuple(_raised(values, place, own_classes) for place in _final(values))


def _records(value: object) -> list[_Record]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def _table(value: object) -> _Record:
    return value if isinstance(value, dict) else {}


def _values(record: _Record) -> list[_Record]:
    """As an SDK sends them, as the web API lists them, or within a webhook's payload."""
    data = _table(record.get("data"))
    for event in (
        record,
        *map(_table, (record.get("event"), data.get("event"), data.get("error"))),
    ):
        entries = [e for e in _records(event.get("entries")) if e.get("type") == "exception"]
        exception = entries[0].get("data") if entries else event.get("exception")
        if values := _records(exception) or _records(_table(exception).get("values")):
            return values
    return []


def _final(values: Sequence[_Record]) -> list[int]:
    mechanisms = [_table(value.get("mechanism")) for value in values]
    if not mechanisms[-1].get("is_exception_group"):
        return [len(values) - 1]
    members = [
        place
        for place, mechanism in enumerate(mechanisms)
        if str(mechanism.get("source")).startswith("exceptions[")
        and not mechanism.get("is_exception_group")
    ]
    return members or [len(values) - 1]


def _raised(values: Sequence[_Record], place: int, own_classes: Collection[str]) -> Raised:
    value, cause = values[place], None
    outer = _frames(values[-1]) if place < len(values) - 1 else ()
    if place:
        before = values[place - 1]
        # Sentry says how two exceptions are linked only within a group.
        source = _table(before.get("mechanism")).get("source", "__cause__")
        if before.get("is_cause", source == "__cause__"):
            cause = Raised(_class_of(before, own_classes), _frames(before))
    return Raised(_class_of(value, own_classes), (*outer, *_frames(value)), cause)


def _class_of(value: _Record, own_classes: Collection[str]) -> str:
    name, module = str(value.get("type") or value.get("exc_type")).strip(), value.get("module")
    if module and module not in ("builtins", "exceptions", "__main__"):
        name = f"{module}.{name}"
    return name if len(name) <= 200 and is_class_name(name, own_classes) else _UNNAMED


def _frames(value: _Record) -> tuple[Frame, ...]:
    listed = _records(_table(value.get("stacktrace")).get("frames") or value.get("frames"))
    return tuple(filter(None, map(_frame, listed)))


def _frame(frame: _Record) -> Frame | None:
    path = frame.get("abs_path") or frame.get("absPath") or frame.get("filename")
    number = _LINE_NUMBER.fullmatch(str(frame.get("lineno") or frame.get("lineNo")))
    if not (isinstance(path, str) and number):
        return None
    line = int(number[1])
    source = frame.get("context_line") or frame.get("line")
    context = frame.get("context")
    for row in context if isinstance(context, list) else ():
        if isinstance(row, list) and len(row) == 2 and row[0] == line:
            source = row[1]
    name = str(frame.get("function") or frame.get("name") or "")
    source = source.strip().replace(" {snip}", CUT_SHORT) if isinstance(source, str) else ""
    return Frame(path, line, name, source)
