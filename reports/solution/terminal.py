"""A result as plain text."""

import textwrap
from collections.abc import Sequence
from itertools import zip_longest

from rich.cells import cell_len

from reliability.result import Result, WorkedStep
from reports.solution.section import Section
from reports.solution.sections import facts, headline, sections, worked_sections
from reports.text import printable

_WIDTH = 100
_MOST_ROWS = 40
_NARROWEST_HEADING = 10


def to_text(result: Result, title: str) -> str:
    summary = _table([headline(result), *facts(result)], labels=2)
    head = [f"{printable(title)} ({result.kind})", *_wrap(result.description or "")]
    head += ["", *_wrap(f"Warning: {result.warning}")] if result.warning else []
    head += ["", *summary]
    written = [s for s in sections(result, _MOST_ROWS) if s.paragraphs or s.table]
    return "\n\n".join(["\n".join(head), *map(_section, written)]) + "\n"


def worked_text(steps: Sequence[WorkedStep]) -> str:
    return "\n\n".join(map(_section, worked_sections(steps))) + "\n"


def _section(section: Section) -> str:
    lines = [printable(section.title)]
    for paragraph in section.paragraphs:
        lines += _wrap(paragraph)
    lines += [f"  {printable(line)}" for line in section.lines]
    lines += [""] * bool(section.table and len(lines) > 1)
    return "\n".join(
        lines + _table(_folded(section.table) if section.curves else section.table, section.labels)
    )


def _wrap(paragraph: str) -> list[str]:
    text = printable(" ".join(paragraph.split()))
    return textwrap.wrap(text, _WIDTH, initial_indent="  ", subsequent_indent="  ")


def _folded(table: Sequence[Sequence[str]]) -> Sequence[Sequence[str]]:
    """With long headings broken over several rows, so that they do not widen their columns."""
    header, *rows = table
    room = max(_WIDTH // len(header) - 2, _NARROWEST_HEADING)
    cells = [textwrap.wrap(cell, room, break_long_words=False)[::-1] for cell in header]
    return [*reversed(list(zip_longest(*cells, fillvalue=""))), *rows]


def _table(table: Sequence[Sequence[str]], labels: int) -> list[str]:
    rows = [[printable(cell) for cell in row] for row in table]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def aligned(column: int, cell: str) -> str:
        padding = " " * (widths[column] - cell_len(cell))
        return cell + padding if column < labels else padding + cell

    return ["  " + "  ".join(aligned(*pair) for pair in enumerate(row)).rstrip() for row in rows]
