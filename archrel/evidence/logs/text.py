"""Finds tracebacks among lines of text, of which several programs may write theirs by turns."""

import re
from collections import deque
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from archrel.evidence.logs.prefixes import pattern_of, writer_of
from archrel.evidence.logs.report import Report
from archrel.evidence.logs.times import Clock
from archrel.evidence.logs.tracebacks import Frame, Raised, Sink, Traceback, is_class_name

HEADER = "Traceback (most recent call last)"
FRAME_MARK = '", line '
LINK_MARK = " above exception"

_GROUP_HEADER = "Exception Group "
_FRAME = re.compile(r'File "+([^"]+)"+, line (\d{1,9})(?:, in (\S+)|\s*$)')
_PLAIN_FRAMES = re.compile(r'(?:  File "[^"\n]++", line \d[^\n]*+\n(?:    [^\n]*+\n)*+)++')
_PLAIN_TRACEBACK = re.compile(rf"{re.escape(HEADER)}:\n({_PLAIN_FRAMES.pattern})(\w.*)\n")
_EXCEPTION = re.compile(r"([\w.<>]{1,200})(?::\s|:?[\"',]*$)")
_MARGIN = re.compile(r"\s*([|+]) ?")
_CAUSE = "The above exception was the direct"
_CONTEXT = "During handling of the above exception"
"""Only the first words of each, since a narrow terminal wraps the rest."""
_PATIENCE = 300
"""The lines of any writer that may stand between two of a traceback."""
_OWN_LINE = 15
"""What a line of the same writer counts for among those."""
_FIRST_LINES = 4
"""A frame among these needs no header, for the log may begin within a traceback."""
_MOST_WRITERS = 64
_LONGEST_BLOCK = 30_000
_LINES_RECALLED = 12
_LOOK_AHEAD = 4000


class _Header(NamedTuple):
    prefix: str
    is_group: bool
    time: float | None
    number: int


@lru_cache(maxsize=256)
def _frames_in(block: str) -> tuple[Frame, ...]:
    """A log repeats the same few stacks."""
    frames = []
    for lines in f"\n{block}".split("\n  File")[1:]:
        place, source, *_ = f"File{lines}\n".split("\n")
        if found := _FRAME.match(place):
            frames.append(_frame_of(found)._replace(source=source.strip()))
    return tuple(frames)


@lru_cache(maxsize=4096)
def _part_of_frame(rest: str, indent: int) -> Frame | str | None:
    """Its place or its source. None if the line needs a closer look."""
    text = rest.lstrip()
    if not (rest.isascii() and rest.isprintable()) or HEADER in text or LINK_MARK in text:
        return None
    if found := _FRAME.search(text):
        return None if found.start() else _frame_of(found)
    return text if len(rest) - len(text) > indent else None


def _frame_of(found: re.Match[str]) -> Frame:
    return Frame(found[1], int(found[2]), found[3] or "")


class TextReader:
    """A report is open while it lacks its exception, and then rests in case a chain goes on.

    Its prefix is that of its first frame, since a header may also bear the logger's own.
    """

    def __init__(self, sink: Sink, clock: Clock, own_classes: Collection[str]) -> None:
        self._sink, self._clock, self._own_classes = sink, clock, own_classes
        self._recent: deque[str] = deque(maxlen=_LINES_RECALLED)
        self.time: float | None = None
        """Of the next line, where that comes from a record with a time of its own."""
        self._headers: list[_Header] = []
        self._open: list[Report] = []
        self._resting: dict[str, Report] = {}
        self._number = 0

    @property
    def is_busy(self) -> bool:
        """Otherwise only a line with one of the marks can matter."""
        return bool(self._open or self._headers)

    def read(self, line: str) -> None:
        self._number += 1
        owner, start = self._owner(line) if self._open else (None, 0)
        if owner is not None and owner.in_group:
            if margin := _MARGIN.match(line, start):
                self._read_in_group(owner, margin[1], line[margin.end() :])
                return
            owner.close_group()
            self._rest(owner)
            owner = None
        if FRAME_MARK in line and (frame := _FRAME.search(line)):
            self._read_frame(owner, line, frame)
        else:
            if owner is not None:
                self._read_body(owner, line[start:])
            if HEADER in line:
                self._read_header(line)
            elif LINK_MARK in line:
                self._read_link(line)
        self._recent.append(line)
        if self._headers or (self._open and (owner is None or owner.idle or len(self._open) > 1)):
            self._grow_older(owner)

    def read_unchained(self, text: str, start: int, is_whole: bool = False) -> int:
        """A short cut through a plain traceback that is seen to be no part of a chain.

        Returns its end, or `start` if there is none. Nothing follows a text that `is_whole`.
        """
        found = _PLAIN_TRACEBACK.match(text, start)
        if found is None or len(found[1]) > _LONGEST_BLOCK or self.is_busy:
            return start
        end, earlier = found.end(), self._resting.get("")
        following = len(text) if is_whole else text.find(f"\n{HEADER}", end - 1, end + _LOOK_AHEAD)
        if following < 0 or LINK_MARK in text[end:following] or (earlier and earlier.is_linked):
            return start
        name = self._class_named(found[2].rstrip())
        if name is None:
            return start
        self._sink(Traceback((Raised(name, _frames_in(found[1])),), self._time_of("")))
        self._number += _FIRST_LINES  # the log no longer begins here
        return end

    def read_frames(self, text: str, start: int) -> int:
        """A short cut through one writer's frames, if any start there. Returns their end."""
        if len(self._open) == 1 and not self._headers and not self._open[0].in_group:
            return self._read_more_frames(self._open[0], text, start)
        is_first = self._headers and not self._headers[-1].is_group
        found = _PLAIN_FRAMES.match(text, start) if is_first else None
        header = self._take_header("  ") if found and len(found[0]) < _LONGEST_BLOCK else None
        if found is None or header is None:
            return start
        self._begin(header, "  ").add_frames(_frames_in(found[0]))
        return found.end()

    def _read_more_frames(self, report: Report, text: str, start: int) -> int:
        while (end := text.find("\n", start)) >= 0:
            line = text[start:end]
            own = report.end_of_prefix(line)
            part = _part_of_frame(line[own:], report.indent) if own >= 0 else None
            if part is None:
                break
            if isinstance(part, Frame):
                report.add_frames([part])
            else:
                report.add_source(part)
            start = end + 1
        return start

    def skip(self, text: str) -> None:
        """The last of these lines may give the time of a traceback, or begin its chain."""
        lines = text.rsplit("\n", _LINES_RECALLED)
        self._recent.extend(lines)
        self._number += len(lines)

    def close(self) -> None:
        for header in self._headers:
            self._sink(Traceback((), header.time))
        for report in (*self._resting.values(), *self._open):
            self._sink(report.finished())

    def _owner(self, line: str) -> tuple[Report | None, int]:
        """The open report whose prefix the line has, and where that ends."""
        owner, longest = None, -1
        for report in self._open:
            end = report.end_of_prefix(line)
            if end > longest:
                owner, longest = report, end
        return owner, longest

    def _read_header(self, line: str) -> None:
        prefix, _, after = line.partition(HEADER)
        if after.strip(" :\t─╮"):
            return  # it is only quoted
        is_group = prefix.endswith(_GROUP_HEADER)
        if is_group:
            prefix = prefix.removesuffix(_GROUP_HEADER).rstrip().removesuffix("+")
        self._headers.append(_Header(prefix, is_group, self._time_of(prefix), self._number))

    def _time_of(self, prefix: str) -> float | None:
        times = map(self._clock.in_line, (prefix, *reversed(self._recent)))
        return self.time or next(filter(None, times), None)

    def _read_frame(self, owner: Report | None, line: str, frame: re.Match[str]) -> None:
        if self._headers or owner is None:
            before = line[: frame.start()]
            prefix = before.rstrip().removesuffix(">") if before.strip() == ">" else before
            if header := self._take_header(prefix):
                owner = self._begin(header, prefix)
            elif owner is None and self._number <= _FIRST_LINES:
                owner = self._begin(_Header(prefix, False, self.time, 0), prefix)
        if owner is not None:
            owner.add_frames([_frame_of(frame)])

    def _take_header(self, prefix: str) -> _Header | None:
        """The one that a frame with this prefix follows."""
        best, best_fit = None, 0
        for header in self._headers:
            own = prefix.rstrip().removesuffix("|") if header.is_group else prefix
            if not pattern_of(own).match(header.prefix):
                continue
            writer, written_by = writer_of(own), writer_of(header.prefix)
            fit = 1 + written_by.startswith(writer) + (written_by == writer)
            if fit == 1 and any(report.writer == writer_of(prefix) for report in self._open):
                continue
            if fit >= best_fit:
                best, best_fit = header, fit
        if best is not None:
            self._headers.remove(best)
        return best

    def _begin(self, header: _Header, before: str) -> Report:
        prefix = before.rstrip().removesuffix("|") if header.is_group else before
        report = Report(
            prefix, header.time, not writer_of(header.prefix).startswith(writer_of(prefix))
        )
        for unfinished in [other for other in self._open if other.writer == report.writer]:
            self._open.remove(unfinished)
            self._sink(unfinished.finished())
        earlier = self._resting_of(prefix)
        if earlier is not None and earlier.is_linked:
            del self._resting[earlier.writer]
            report = earlier
        report.indent = len(before) - len(before.rstrip()) - header.is_group
        report.in_group = header.is_group
        report.begin_traceback()
        self._open.append(report)
        return report

    def _read_body(self, report: Report, rest: str) -> None:
        text = rest.lstrip()
        indent = len(rest) - len(text)
        if indent > report.indent:
            report.add_source(text)
        elif name := self._class_named(text.rstrip()):
            report.add_exception(name)
            if not report.in_group:
                self._rest(report)
        elif indent == report.indent:
            report.add_source(text)
        elif text:
            report.idle += _OWN_LINE

    def _read_in_group(self, report: Report, margin: str, rest: str) -> None:
        report.idle = 0
        if margin == "+":
            if rest.startswith("-+"):
                report.open_group()
            elif rest.startswith("--"):
                report.next_member()
        elif HEADER in rest and (report.is_in_traceback or report.is_linked):
            report.begin_traceback()
        elif rest.startswith((_CAUSE, _CONTEXT)):
            report.link(rest.startswith(_CAUSE))
        elif not report.is_in_traceback:
            return  # the rest of a message
        elif frame := _FRAME.search(rest):
            report.add_frames([_frame_of(frame)])
        else:
            self._read_body(report, rest)

    def _read_link(self, line: str) -> None:
        is_cause = _CAUSE in line
        prefix, phrase, _ = line.partition(_CAUSE if is_cause else _CONTEXT)
        report = self._resting_of(prefix) if phrase else None
        if report is None:
            return
        # The first of a chain may have no traceback, and then the resting report is another's.
        for earlier in reversed(self._recent):
            start = report.end_of_prefix(earlier)
            if start >= 0 and (text := earlier[start:].strip()):
                name = self._class_named(text)
                if name and report.last and name != report.last.type:
                    return
                break
        report.link(is_cause)

    def _resting_of(self, prefix: str) -> Report | None:
        latest = next(reversed(self._resting.values()), None)
        if latest and latest.counts_lines and latest.pattern == pattern_of(prefix):
            return latest
        return self._resting.get(writer_of(prefix))

    def _class_named(self, text: str) -> str | None:
        found = _EXCEPTION.match(text)
        return found[1] if found and is_class_name(found[1], self._own_classes) else None

    def _rest(self, report: Report) -> None:
        self._open.remove(report)
        if earlier := self._resting.pop(report.writer, None):
            self._sink(earlier.finished())
        elif len(self._resting) >= _MOST_WRITERS:
            self._sink(self._resting.pop(next(iter(self._resting))).finished())
        self._resting[report.writer] = report

    def _grow_older(self, owner: Report | None) -> None:
        """Gives up on what has waited too long for its next line."""
        headers = self._headers
        while headers and (
            self._number - headers[0].number > _PATIENCE or len(headers) > _MOST_WRITERS
        ):
            self._sink(Traceback((), headers.pop(0).time))
        for report in list(self._open):
            report.idle += report is not owner
            if report.idle > _PATIENCE or len(self._open) > _MOST_WRITERS:
                self._open.remove(report)
                self._sink(report.finished())
