"""Which lines of a function the change edits. Comments and spaces do not count."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import NamedTuple

from archrel.diff.model.alignment import Alignment, Side

_WORD = re.compile(r"\w+")


class Hunk(NamedTuple):
    old: tuple[int, ...]
    new: tuple[int, ...]
    at: int
    """The head's line that stands for it: its first, or the one after a deletion."""
    old_text: str
    new_text: str


@dataclass(frozen=True)
class Edit:
    hunks: tuple[Hunk, ...]
    """None where a side has no source."""
    kept: dict[int, int]
    """For a line of the base that stays, the head's."""
    home: int

    def hunk_at(self, line: int) -> Hunk | None:
        return next((hunk for hunk in self.hunks if line in hunk.new), None)

    def now(self, old_line: int) -> int:
        """Where a line of the base stands in the head, or what took its place."""
        replaced = (hunk.at for hunk in self.hunks if old_line in hunk.old)
        return self.kept.get(old_line) or next(replaced, self.home)

    def nearest(self, line: int) -> int:
        """An edited line. One above comes first, since that is where guards stand."""
        lines = [each for hunk in self.hunks for each in hunk.new or (hunk.at,)]
        return min(lines, key=lambda each: (each > line, abs(each - line)), default=self.home)


class Edits:
    def __init__(self, alignment: Alignment) -> None:
        self._alignment = alignment
        self._edits: dict[int, Edit] = {}

    def of(self, function: int) -> Edit:
        if function not in self._edits:
            self._edits[function] = self._compared(function)
        return self._edits[function]

    def _compared(self, function: int) -> Edit:
        base, head = self._alignment.base, self._alignment.head
        home = self._alignment.code(function).line
        if not (base.version.folder and head.version.folder):
            return Edit((), {}, home)
        old, new = _own_lines(base, function), _own_lines(head, function)
        before, after = (["".join(text.split()) for text in side.values()] for side in (old, new))
        old_lines, new_lines = tuple(old), tuple(new)
        hunks, kept = [], dict[int, int]()
        for action, i, j, k, m in SequenceMatcher(None, before, after).get_opcodes():
            if action == "equal":
                kept.update(zip(old_lines[i:j], new_lines[k:m], strict=True))
                continue
            at = new_lines[min(k, len(new_lines) - 1)] if new_lines else home
            gone, come = old_lines[i:j], new_lines[k:m]
            hunks.append(Hunk(gone, come, at, _joined(old, gone), _joined(new, come)))
        return Edit(tuple(hunks), kept, home)


def words(text: str) -> list[str]:
    return _WORD.findall(text)


def _joined(texts: dict[int, str], lines: Iterable[int]) -> str:
    return "\n".join(texts[line] for line in lines)


def _own_lines(side: Side, function: int) -> dict[int, str]:
    """Of a module, all but its functions' bodies."""
    if not (code := side.code[function]):
        return {}
    source = side.version.lines(code.path)
    if code.kind == "module":
        inner = (c for _, c in side.present() if c.path == code.path and c.kind == "function")
        bodies = {line for each in inner for line in range(each.line + 1, each.end_line + 1)}
        lines = [line for line in range(1, len(source) + 1) if line not in bodies]
    else:
        assessed = side.assessed(function)
        first = assessed.facts.first_line if assessed else code.line
        lines = list(range(first, min(code.end_line, len(source)) + 1))
    return {line: text for line in lines if (text := source[line - 1].partition("#")[0].strip())}
