"""Unpacks each line of a log, which may be a JSON record or hold a whole traceback in escapes."""

import json
import re
from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache
from typing import Any

from archrel.evidence.logs.boxes import BoxReader
from archrel.evidence.logs.events import EVENT_MARK, exceptions_in
from archrel.evidence.logs.text import FRAME_MARK, HEADER, LINK_MARK, TextReader
from archrel.evidence.logs.times import Clock
from archrel.evidence.logs.tracebacks import Sink, Traceback

_HEADER_MARK = "(most recent call last)"
"""Colour may part this from the first word."""
MARKS = (_HEADER_MARK, FRAME_MARK, LINK_MARK, EVENT_MARK)
"""A line without any of these matters only within a traceback."""

_COLOUR = re.compile(r"\x1b\[[\d;]*[A-Za-z]")
_ESCAPED_END = re.compile(r"call last\):(?:\\+[rn]|(#01[25]))")
_BACKSLASH, _RSYSLOG_ESCAPE = re.compile(r"\\(.)"), re.compile(r"#(01[125])")
_EXCEPTION_START = re.compile(r"(?:^|\s)[\w.]*(?:[A-Z][a-z]\w*|error): ")
"""JSON behind this is an exception's message, and no record."""
_DOCKER_LINE = re.compile(r'\{"log": ?(".{0,500}?\\n"), ?"stream": ?"(\w+)"')
_MEANINGS = {"n": "\n", "r": "", "t": "\t", "011": "\t", "012": "\n", "015": ""}
_MESSAGE_FIELDS = ("log", "MESSAGE", "message", "msg", "textPayload", "line", "text", "body")
_WRITER_FIELDS = ("stream", "_PID", "CONTAINER_ID", "container_id", "logStreamName", "pid")
_TIME_FIELDS = (
    *("timestamp", "@timestamp", "time", "ts", "asctime", "datetime", "date", "created"),
    *("dateCreated", "__REALTIME_TIMESTAMP"),
)
_CLASS_FIELDS = ("errorType", "error.type", "exception.type", "exc_type", "type")
_DEEPEST = 6
_decode = json.JSONDecoder(strict=False).raw_decode


class RecordReader:
    def __init__(self, sink: Sink, own_classes: Collection[str]) -> None:
        self._sink, self._own_classes = sink, own_classes
        self.clock, self._boxes = Clock(), BoxReader()
        self.text = TextReader(sink, self.clock, own_classes)

    def read_line(self, line: str, depth: int = 0) -> None:
        if (docker := _DOCKER_LINE.match(line)) and (text := _plain_text(docker[1])) is not None:
            self.text.read(f"{docker[2]}| {text}")
            return
        if "\x1b" in line:
            line = _COLOUR.sub("", line)
        if '{"' in line and (found := _record_in(line)) and depth < _DEEPEST:
            prefix, record = found
            if self.read_record(record, prefix, depth):
                return
        if HEADER in line and (end := _ESCAPED_END.search(line)):
            escape = _RSYSLOG_ESCAPE if end[1] else _BACKSLASH
            unescaped = escape.sub(lambda found: _MEANINGS.get(found[1], found[1]), line)
            for traceback in self._read_whole(unescaped, self.text.time):
                self._sink(traceback)
        else:
            self.text.read(line if line.isascii() else self._boxes.unboxed(line))

    def read_record(self, record: Mapping[str, Any], prefix: str = "", depth: int = 0) -> bool:
        """False if it holds neither a traceback nor a line of text."""
        tracebacks = self._tracebacks_in(record, prefix)
        for traceback in tracebacks:
            self._sink(traceback)
        message = None if tracebacks else _message_of(record)
        if message is None or _EXCEPTION_START.search(prefix):
            return bool(tracebacks)
        writer = " ".join([str(record[name]) for name in _WRITER_FIELDS if name in record])
        outer_time = self.text.time
        if _HEADER_MARK in message or EVENT_MARK in message:
            self.text.time = self._time_at(record, prefix)
        for line in message.rstrip("\r\n").split("\n"):
            self.read_line(f"{prefix}{writer}| {line}", depth + 1)
        self.text.time = outer_time
        return True

    def _tracebacks_in(self, record: Mapping[str, Any], prefix: str) -> list[Traceback]:
        if exceptions := exceptions_in(record, self._own_classes):
            return [Traceback(exceptions, self._time_at(record, prefix))]
        readings = [
            self._read_whole(text, self._time_at(record, prefix))
            for text in _whole_tracebacks(record, _DEEPEST)
        ]
        # Formatters often give one traceback in two fields, so only the best field counts.
        return max(readings, key=_completeness) if readings else []

    def _time_at(self, record: Mapping[str, Any], prefix: str) -> float | None:
        return self._time_of(record) or self.clock.in_line(prefix) or self.text.time

    def time_of_line(self, line: str) -> float | None:
        found = _record_in(line)
        return (found and self._time_of(found[1])) or self.clock.in_line(line)

    def _time_of(self, record: Mapping[str, Any]) -> float | None:
        times = (self.clock.in_field(record[name]) for name in _TIME_FIELDS if name in record)
        return next(filter(None, times), None)

    def _read_whole(self, text: str, time: float | None) -> list[Traceback]:
        found: list[Traceback] = []
        reader = TextReader(found.append, self.clock, self._own_classes)
        reader.time = time
        text = _COLOUR.sub("", text).replace("\r\n", "\n").replace("\r", "\n") + "\n"
        place = reader.read_unchained(text, 0, is_whole=True)
        while (end := text.find("\n", place)) >= 0:
            reader.read(text[place:end])
            place = reader.read_frames(text, end + 1)
        reader.close()
        return found


@lru_cache(maxsize=4096)
def _plain_text(quoted: str) -> str | None:
    """A short cut for Docker's records of one line each, where that needs no more unpacking."""
    try:
        text: str = _decode(quoted)[0].rstrip("\r\n")
    except ValueError:
        return None
    is_plain = text.isascii() and not any(mark in text for mark in (HEADER, '{"', "\x1b", "\n"))
    return text if is_plain else None


def _record_in(line: str) -> tuple[str, Mapping[str, Any]] | None:
    start = line.find('{"')
    if start < 0:
        return None
    try:
        return line[:start], _decode(line, start)[0]
    except (ValueError, RecursionError):
        return None


def _completeness(tracebacks: list[Traceback]) -> tuple[int, int]:
    return sum(bool(traceback.exceptions) for traceback in tracebacks), len(tracebacks)


def _message_of(record: Mapping[str, Any]) -> str | None:
    for name in _MESSAGE_FIELDS:
        value = record.get(name)
        if isinstance(value, str):
            return value
        # journald gives a line with colours as the list of its bytes.
        if isinstance(value, list) and all(type(v) is int and 0 <= v < 256 for v in value):
            return bytes(value).decode(errors="replace")
    return None


def _whole_tracebacks(record: Mapping[str, Any], depth: int) -> Iterator[str]:
    """The fields, at any depth, that hold several lines of a traceback."""
    for value in record.values():
        if isinstance(value, list) and value and all(isinstance(item, str) for item in value):
            value = "\n".join(item.rstrip("\n") for item in value)
        if isinstance(value, str) and FRAME_MARK in value and "\n" in value.strip():
            if HEADER in value:
                yield value
            elif name := next((record[f] for f in _CLASS_FIELDS if f in record), None):
                yield f"{value}\n{name}"  # as AWS Lambda and Elastic's formatter split it
        elif depth and isinstance(value, dict | list):
            for inner in value if isinstance(value, list) else [value]:
                if isinstance(inner, dict):
                    yield from _whole_tracebacks(inner, depth - 1)
