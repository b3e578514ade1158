"""One report of a failure as Python prints it, built up line by line."""

from collections.abc import Iterable

from archrel.evidence.logs.prefixes import pattern_of, writer_of
from archrel.evidence.logs.tracebacks import Frame, Raised, Traceback

_MOST_FRAMES = 200
_MOST_MEMBERS = 200


class Report:
    """A chain of exceptions, each of which may be a group with chains as its members."""

    def __init__(self, prefix: str, time: float | None, counts_lines: bool) -> None:
        self.pattern = pattern_of(prefix)
        self.writer = writer_of(prefix)
        self.counts_lines = counts_lines
        """Then a number in its prefix does not tell one writer from another."""
        own = self.pattern.match(prefix)
        self._numbers = own.groups() if own else ()
        self.time = time
        self.indent = 0
        """Of its frames, behind the prefix. It is 0 where the log strips its lines."""
        self.idle = 0
        """Lines that have passed since it last grew."""
        self.in_group = False
        self.is_in_traceback = False
        self.is_linked = False
        """A line has announced that the chain goes on."""
        self.last: Raised | None = None
        self._frames: list[Frame] = []
        self._cause: Raised | None = None
        self._group: Raised | None = None
        self._members: list[Raised] = []

    def end_of_prefix(self, line: str) -> int:
        """-1 if the line is another writer's."""
        found = self.pattern.match(line)
        is_own = found and (found.groups() == self._numbers or self.counts_lines)
        return found.end() if found and is_own else -1

    def begin_traceback(self) -> None:
        self._frames = []
        self.is_in_traceback, self.is_linked = True, False

    def add_frames(self, frames: Iterable[Frame]) -> None:
        self._frames += frames
        if len(self._frames) > 2 * _MOST_FRAMES:
            del self._frames[:-_MOST_FRAMES]
        self.idle = 0

    def add_source(self, text: str) -> None:
        """Only the first line counts: the rest are markers, or the statement's other lines."""
        if self._frames and not self._frames[-1].source:
            path, line, name, _ = self._frames[-1]
            self._frames[-1] = Frame(path, line, name, text.rstrip())

    def add_exception(self, name: str) -> None:
        outer = self._group.frames if self._group else ()
        self.last = Raised(name, (*outer, *self._frames)[-_MOST_FRAMES:], self._cause)
        self._frames, self._cause, self.is_in_traceback, self.idle = [], None, False, 0

    def link(self, is_cause: bool) -> None:
        """The next exception takes the place of the last, and of its members."""
        if not self.in_group:
            self._members = []
        # Only the nearest cause is of use, and a chain may be endless.
        self._cause = self.last._replace(cause=None) if is_cause and self.last else None
        self.last, self.is_linked = None, True

    def open_group(self) -> None:
        """The last exception turns out to have members."""
        self._group, self.last = self.last or self._group, None
        self.begin_traceback()

    def next_member(self) -> None:
        if self.last and len(self._members) < _MOST_MEMBERS:
            self._members.append(self.last)
        self.last = self._cause = None
        self.begin_traceback()

    def close_group(self) -> None:
        self.next_member()
        self.last = None if self._members else self._group
        self._group, self.in_group, self.is_in_traceback = None, False, False

    def finished(self) -> Traceback:
        if self.in_group:
            self.close_group()
        return Traceback(tuple(self._members) or ((self.last,) if self.last else ()), self.time)
