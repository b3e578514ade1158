"""The lines of a file on both sides, as a unified diff shows them."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import islice, takewhile

from reports.diff.result import Row

_CONTEXT = 3
_LONGEST_EDIT = 12
"""The rows of an edit that are shown on either side of a line."""

_Block = tuple[str, range, range]
"""difflib's word for what happened, and to which lines of either side, from 0."""


class Patch:
    def __init__(self, before: Sequence[str], after: Sequence[str]) -> None:
        blocks = list(_blocks(before, after))
        self.rows = list(_rows(blocks, before, after))
        self._index = {row.head: i for i, row in enumerate(self.rows) if row.head}
        self._edited = self._index.keys() & _edited_lines(blocks)

    def nearest_edit(self, line: int, first: int, last: int) -> int | None:
        """A new line or one beside a deletion, if possible among the lines `first` to `last`."""
        if line in self._edited:
            return line
        return min(
            self._edited,
            key=lambda each: (not first <= each <= last, abs(each - line), each),
            default=None,
        )

    def window(self, line: int) -> range:
        """The rows around a line of the head: the edit that it is a part of, and some context."""
        if (middle := self._index.get(line)) is None:
            return range(0)
        above = self._reach(range(middle - 1, -1, -1))
        below = self._reach(range(middle + 1, len(self.rows)))
        return range(max(middle - above, 0), min(middle + below + 1, len(self.rows)))

    def _reach(self, outwards: range) -> int:
        rows = (self.rows[i] for i in outwards)
        edit = list(islice(takewhile(lambda row: row.sign != " ", rows), _LONGEST_EDIT))
        if len(edit) < _LONGEST_EDIT:
            return len(edit) + _CONTEXT
        # In the midst of new code, the other new lines are mere context.
        return _LONGEST_EDIT if any(row.sign == "-" for row in edit) else _CONTEXT


def _rows(blocks: Sequence[_Block], before: Sequence[str], after: Sequence[str]) -> Iterator[Row]:
    for tag, old, new in blocks:
        if tag == "equal":
            yield from (Row(i + 1, j + 1, after[j]) for i, j in zip(old, new, strict=True))
        else:
            yield from (Row(i + 1, None, before[i]) for i in old)
            yield from (Row(None, j + 1, after[j]) for j in new)


def _edited_lines(blocks: Sequence[_Block]) -> Iterator[int]:
    """A deleted line has no number in the head, so its two neighbours stand for it."""
    for tag, _, new in blocks:
        if tag == "delete":
            yield from (new.start, new.start + 1)
        elif tag != "equal":
            yield from (j + 1 for j in new)


def _blocks(before: Sequence[str], after: Sequence[str]) -> Iterator[_Block]:
    """difflib can take quadratic time, so it sees only what lies between the equal ends."""
    start = _equal_lines(before, after)
    end = _equal_lines(before[start:][::-1], after[start:][::-1])
    old, new = range(start, len(before) - end), range(start, len(after) - end)
    matcher = SequenceMatcher(None, before[start : old.stop], after[start : new.stop])
    yield "equal", range(start), range(start)
    yield from ((tag, old[i:j], new[k:m]) for tag, i, j, k, m in matcher.get_opcodes())
    yield "equal", range(old.stop, len(before)), range(new.stop, len(after))


def _equal_lines(first: Sequence[str], second: Sequence[str]) -> int:
    return sum(takewhile(bool, map(str.__eq__, first, second)))
