"""Unpacks each line of a log, which may be a JSON record or hold a whole traceback in escapes."""

import json
import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from archrel.evidence.logs.events import EVENT_MARK, exceptions_in
from archrel.evidence.logs.text import FRAME_MARK, HEADER, LINK_MARK, TextReader
from archrel.evidence.logs.times import Clock
from archrel.evidence.logs.tracebacks import Sink, Traceback

MARKS = (HEADER, FRAME_MARK, LINK_MARK, EVENT_MARK)
"""A line without any of these matters only within a traceback."""

_COLOUR = re.compile(r"\x1b\[[\d;]*[A-Za-z]")
_ESCAPED_END = re.compile(r"call last\):(?:\\+[rn]|#01[25])")
_ESCAPE = re.compile(r"\\(.)|#0(1[125])")
_MEANINGS = {"n": "\n", "r": "", "t": "\t", "11": "\t", "12": "\n", "15": ""}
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
        self._clock = Clock()
        self.text = TextReader(sink, self._clock, own_classes)

    def read_line(self, line: str, depth: int = 0) -> None:
        if "\x1b" in line:
            line = _COLOUR.sub("", line)
        if '{"' in line and (found := _record_in(line)) and depth < _DEEPEST:
            prefix, record = found
            if self.read_record(record, prefix, depth):
                return
        if HEADER in line and _ESCAPED_END.search(line):
            unescaped = _ESCAPE.sub(lambda m: _MEANINGS.get(m[1] or m[2], m[1]), line)
            for traceback in self._read_whole(unescaped, self.text.time):
                self._sink(traceback)
        else:
            self.text.read(line)

    def read_record(self, record: Mapping[str, Any], prefix: str = "", depth: int = 0) -> bool:
        """False if it holds neither a traceback nor a line of text."""
        time = self._time_of(record) or self._clock.in_line(prefix) or self.text.time
        if exceptions := exceptions_in(record, self._own_classes):
            self._sink(Traceback(exceptions, time))
            return True
        # Formatters often give one traceback in two fields, so only the best field counts.
        readings = [self._read_whole(text, time) for text in _whole_tracebacks(record, _DEEPEST)]
        if best := max(readings, key=_completeness, default=None):
            for traceback in best:
                self._sink(traceback)
            return True
        message = _message_of(record)
        if message is None or prefix.rstrip().endswith(":"):  # which is an exception's message
            return False
        writer = " ".join(str(record[name]) for name in _WRITER_FIELDS if name in record)
        outer_time, self.text.time = self.text.time, time
        for line in message.rstrip("\r\n").split("\n"):
            self.read_line(f"{prefix}{writer}| {line}", depth + 1)
        self.text.time = outer_time
        return True

    def time_of_line(self, line: str) -> float | None:
        found = _record_in(line)
        return (found and self._time_of(found[1])) or self._clock.in_line(line)

    def _time_of(self, record: Mapping[str, Any]) -> float | None:
        times = (self._clock.in_field(record[name]) for name in _TIME_FIELDS if name in record)
        return next(filter(None, times), None)

    def _read_whole(self, text: str, time: float | None) -> list[Traceback]:
        found: list[Traceback] = []
        reader = TextReader(found.append, self._clock, self._own_classes)
        reader.time = time
        for line in _COLOUR.sub("", text).replace("\r\n", "\n").replace("\r", "\n").split("\n"):
            reader.read(line)
        reader.close()
        return found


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
