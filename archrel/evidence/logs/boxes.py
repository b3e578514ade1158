"""Turns the boxes in which Rich, and so Typer, draws a traceback back into Python's own layout."""

import re

from archrel.evidence.logs.text import HEADER
from archrel.evidence.logs.tracebacks import CUT_SHORT

_ROW = re.compile(r"([^╭│╰]*)[╭│╰](.*)[╮│╯]\s*$")
_PLACE = re.compile(r"(.+\.pyw?):(\d+) ?in ?([\w<>.]+)")
_NO_PLACE = re.compile(r"$|[❱╭│╰─]|\d+(?: |$)|in \S+:\d+$|\.\.\. ")
_FAILED_LINE = re.compile(r"❱ +\d+ [│ ]*(.*)")
_LONGEST_PLACE = 1000


class BoxReader:
    def __init__(self) -> None:
        self._wrapped = ""
        """The rows so far of a place that is wider than the box."""

    def unboxed(self, line: str) -> str:
        row = _ROW.match(line)
        if row is None:
            return line
        prefix, text = row[1], row[2].strip()
        joined, self._wrapped = self._wrapped + text, ""
        if text.strip("─ ") == HEADER:
            return f"{prefix}{HEADER}:"
        if failed := _FAILED_LINE.match(text):
            return f"{prefix}    {failed[1]}{CUT_SHORT}"  # Rich crops long lines without a mark
        if joined != text or not _NO_PLACE.match(text):
            if place := _PLACE.fullmatch(joined):
                return f'{prefix}  File "{place[1]}", line {place[2]}, in {place[3]}'
            self._wrapped = joined if text and len(joined) < _LONGEST_PLACE else ""
        return prefix
