"""Styled lines for a terminal, broken between words only, so that a path stays whole."""

import re
from collections.abc import Iterable

from rich.cells import cell_len
from rich.text import Text

from reports.text import printable


def line_of(*parts: str | tuple[str, str]) -> Text:
    """Each part is a text, or a text and its style."""
    styled = (part if isinstance(part, tuple) else (part, "") for part in parts)
    return Text.assemble(*((printable(text), style) for text, style in styled))


def wrapped(line: Text, width: int, indent: int = 0) -> list[Text]:
    """Rich would cut a word that is longer than the width; the terminal folds it instead."""
    starts, room = [0], width
    for number, word in enumerate(re.finditer(r"\S+", line.plain)):
        if number and cell_len(line.plain[starts[-1] : word.end()]) > room:
            starts.append(word.start())
            room = width - indent
    first, *rest = line.divide(starts[1:])
    rows = [first, *(Text(" " * indent) + row for row in rest)]
    for row in rows:
        row.rstrip()
    return rows


def rows_taken(lines: Iterable[Text], width: int) -> int:
    return sum(max(1, -(-line.cell_len // width)) for line in lines)
