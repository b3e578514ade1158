"""Headings, sentences and tables, gathered as lines for a terminal."""

import textwrap
from collections.abc import Sequence
from itertools import zip_longest

from rich.cells import cell_len
from rich.text import Text

from reports.figures import reliability_text
from reports.text import printable

_WIDEST = 100
_MOST_ROWS = 10


def number(value: float) -> str:
    """Four significant digits, unless that would make 1 of something less."""
    text = f"{value + 0.0:.4g}"
    return reliability_text(value) if text == "1" and value < 1 - 1e-12 else text


class Sheet:
    def __init__(self, width: int, in_full: bool) -> None:
        self.lines: list[Text] = []
        self._width, self.in_full = max(40, min(width, _WIDEST)), in_full

    def heading(self, title: str, figure: str = "") -> None:
        self.lines += [Text()] * bool(self.lines)
        value = f" {printable(figure)}" if figure else ""
        self.lines.append(Text.assemble((printable(title), "bold"), (value, "bold cyan")))

    def say(self, sentence: str, style: str = "", indent: int = 2) -> None:
        width = max(self._width - indent, 20)
        wrapped = textwrap.wrap(
            printable(sentence), width, break_long_words=False, break_on_hyphens=False
        )
        self.lines += [Text(" " * indent + line, style) for line in wrapped]

    def table(
        self,
        header: Sequence[str],
        rows: Sequence[Sequence[str]],
        most: int = _MOST_ROWS,
        remarks: Sequence[str] = (),
    ) -> None:
        """A heading that starts with `>` sets its column to the right. Remarks go below rows."""
        if not rows:
            return
        shown = rows if self.in_full or len(rows) <= most + 1 else rows[:most]
        titles = [title.removeprefix(">") for title in header]
        cells = [titles, *([printable(cell) for cell in row] for row in shown)]
        widths = [max(map(cell_len, column)) for column in zip_longest(*cells, fillvalue="")]
        for row, remark in zip_longest(cells, ["", *remarks[: len(shown)]], fillvalue=""):
            line = ""
            for title, cell, width in zip(header, row, widths, strict=False):
                gap = " " * (width - cell_len(cell))
                line += f"  {gap}{cell}" if title.startswith(">") else f"  {cell}{gap}"
            self.lines.append(Text(line.rstrip(), "dim" if row is titles else ""))
            self.say(remark, "dim", indent=4 + widths[0])
        if len(shown) < len(rows):
            self.say(f"and {len(rows) - len(shown):,} more, which --all shows", "dim")
