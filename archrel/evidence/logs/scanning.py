"""Goes through a log of any size, and looks closely only at the lines around a mark."""

import json
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from archrel.evidence.logs.opening import LONGEST_LINE, pieces_of
from archrel.evidence.logs.records import MARKS, RecordReader
from archrel.evidence.logs.tracebacks import Sink

_REMARK = r"(?:```|//).*"
_DOCUMENT = re.compile(rf"(?:\s|{_REMARK})*+" r'(?:\[\s*\{\s*"|\{[ \t]*\n\s*")')
"""JSON that is not one record a line: a list of records, or records laid out for reading."""
_BETWEEN_RECORDS = re.compile(rf"(?:[\s,\[\]]|{_REMARK})*+")
_RECALLED_TEXT = 4000
_LINES_WITH_A_TIME = 50


def scan_log(
    path: Path, sink: Sink, own_classes: Collection[str], warn: Callable[[str], None]
) -> list[float]:
    """Gives each traceback to `sink`. Returns the log's first and last time, where it has them."""
    reader = RecordReader(sink, own_classes)
    pieces = pieces_of(path, warn)
    first = next(pieces, "")
    pieces = chain([first], pieces)
    start = None
    if _DOCUMENT.match(first):
        notice = f"The JSON of the log {path} is cut off or damaged. The rest was read as text."
        pieces = _read_documents(pieces, reader, lambda: warn(notice))
    else:
        start = _first_time(first.split("\n", _LINES_WITH_A_TIME), reader)
    last = _read_lines(pieces, reader)
    end = _first_time(reversed(last.split("\n")), reader)
    reader.text.close()
    if reader.clock.has_skipped_dates:
        warn(
            f"The log {path} has dates in which day and month could be swapped, so the trend "
            "leaves their failures out. Log dates as in 2024-03-18."
        )
    return [time for time in (start, end) if time]


def _first_time(lines: Iterable[str], reader: RecordReader) -> float | None:
    return next(filter(None, map(reader.time_of_line, islice(lines, _LINES_WITH_A_TIME))), None)


def _read_lines(pieces: Iterable[str], reader: RecordReader) -> str:
    """Returns the end of the text."""
    text, lines = "", reader.text
    for text in pieces:
        place, marks = 0, dict.fromkeys(MARKS, -1)
        while place < len(text):
            if not lines.is_busy:
                start = _next_marked_line(text, place, marks)
                if start > place:
                    lines.skip(text[max(place, start - _RECALLED_TEXT) : start - 1])
                place = start
                if place == len(text):
                    break
                if (end := lines.read_unchained(text, place)) > place:
                    place = end
                    continue
            end = text.find("\n", place)
            end = len(text) if end < 0 else end
            reader.read_line(text[place:end])
            place = lines.read_frames(text, end + 1)
    return text[-10 * _RECALLED_TEXT :]


def _next_marked_line(text: str, place: int, marks: dict[str, int]) -> int:
    """`marks` remembers where each is next, so that no stretch of text is searched twice."""
    for mark, found in marks.items():
        if found < place:
            found = text.find(mark, place)
            marks[mark] = len(text) if found < 0 else found
    nearest = min(marks.values())
    return nearest if nearest == len(text) else max(place, text.rfind("\n", place, nearest) + 1)


def _read_documents(
    pieces: Iterator[str], reader: RecordReader, warn: Callable[[], None]
) -> Iterator[str]:
    """Reads JSON records as long as there are any, and yields the text that is left."""
    decode, text = json.JSONDecoder(strict=False).raw_decode, ""
    for piece in pieces:
        text, place = text + piece, 0
        while True:
            between = _BETWEEN_RECORDS.match(text, place)
            place = between.end() if between else place
            if not text.startswith("{", place):
                break
            try:
                record, place = decode(text, place)
            except (ValueError, RecursionError):
                break
            reader.read_record(record)
        text = text[place:]
        if len(text) > 2 * LONGEST_LINE:
            break
    if text:
        warn()
    yield text
    yield from pieces
