"""A text whose tokens are being replaced."""

import ast
from collections.abc import Callable, Iterator

from archextract.sources.dialects.tokens import Token, outermost


class Draft:
    def __init__(self, text: str, tokens: list[Token]) -> None:
        self.source = text
        self.tokens = tokens
        self.finishers: list[Callable[[ast.Module], object]] = []
        """What has to be done to the tree once the text is parsed."""
        self._edits: dict[int, tuple[int, str]] = {}  # start -> end and new text
        self._insertions: dict[int, str] = {}

    @property
    def is_changed(self) -> bool:
        return bool(self._edits or self._insertions)

    def text_at(self, index: int) -> str:
        return self.tokens[index].text if 0 <= index < len(self.tokens) else ""

    def statements(self, *first_words: str) -> Iterator[list[int]]:
        """The `outermost` indexes of each statement that starts with one of these words."""
        reached = -1
        for index, token in enumerate(self.tokens):
            if token.text in first_words and not token.depth:
                follows_end = self.text_at(index - 1) in ("", "\n", ";", ":")
                if follows_end and index > reached:
                    indexes = list(outermost(self.tokens, index))
                    reached = indexes[-1]
                    yield indexes

    def replace(self, first: int, new: str, last: int | None = None) -> None:
        """Put `new` for these tokens, and keep the lines, and if it fits the width, they took."""
        start, end = self.tokens[first].start, self.tokens[last or first].end
        self.replace_span(start, end, new)

    def replace_span(self, start: int, end: int, new: str) -> None:
        old = self.source[start:end]
        new += " \\\n" * (old.count("\n") - new.count("\n"))
        missing = len(old.rpartition("\n")[2]) - len(new.rpartition("\n")[2])
        self._edits[start] = (end, new + " " * missing)

    def insert_after(self, index: int, new: str) -> None:
        position = self.tokens[index].end
        self._insertions[position] = self._insertions.get(position, "") + new

    def open_call(self, index: int) -> None:
        """Put `(` after this token, in place of a space if there is one."""
        position = self.tokens[index].end
        if self.source[position] == " ":
            self.replace_span(position, position + 1, "(")
        else:
            self.insert_after(index, "(")

    def render(self) -> str:
        insertions = [(position, position, new) for position, new in self._insertions.items()]
        edits = [(start, end, new) for start, (end, new) in self._edits.items()]
        pieces, position = [], 0
        for start, end, new in sorted(insertions + edits):
            if start >= position:  # else it lies in a stretch that is replaced whole
                pieces += [self.source[position:start], new]
                position = end
        return "".join([*pieces, self.source[position:]])
