"""The rows of a dependency file, as Bunch writes it or a spreadsheet saves it."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\x7f]")
_COMMENT = ("#", "//")
_FENCE = "```"  # left from pasting Markdown
_TRAILING_COMMENT = re.compile(r'\s(#|//)[^"]*$')
_WORD = re.compile(r'"((?:[^"]|"")+)"(?!\S)|(\S+)')
_ENCLOSED = re.compile(r'"[^"]*"|<.*>|\(.*\)|\[.*\]')
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?")
_SEPARATOR_HINT = re.compile(r'"?sep=."?')  # for Excel
_COLUMNS = (
    re.compile(r"(source|src|from|caller|importer|origin|client)([ _-]?(module|node|name|id))?"),
    re.compile(
        r"(target|tgt|dst|dest|destination|to|callee|imported|supplier|dependency|depends[ _]on)"
        r"([ _-]?(module|node|name|id))?"
    ),
    re.compile(r"weights?|count|calls|strength|value"),
)


class Row(NamedTuple):
    line: int
    fields: list[str]


class BadLine(Exception):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(line, cause)
        self.line, self.cause = line, cause


def edge_rows(text: str) -> tuple[list[Row], list[str]]:
    """Each row is a name alone, or a source, a target and maybe a weight. Also gives notes."""
    lines = {
        number: line
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(" \t\f\xa0,;")
        and not line.lstrip().startswith((*_COMMENT, _FENCE))
        and not _SEPARATOR_HINT.fullmatch(line.strip())
    }
    for number, line in lines.items():
        if _CONTROL.search(line):
            raise BadLine(number, "it holds a control character. Is this a text file?")
    separator = _separator(list(lines.values()))
    rows = [Row(number, _fields(number, line, separator)) for number, line in lines.items()]
    rows, notes = _below_header([row for row in rows if row.fields])
    for row in rows:
        if len(row.fields) > 3:
            raise BadLine(
                row.line,
                f"it has {len(row.fields)} fields, but a line is `source target [weight]`. "
                "Put quotes around a name that holds the separator.",
            )
        if not all(row.fields):
            raise BadLine(row.line, "its source or its target is empty.")
    return rows, notes


def _separator(lines: Sequence[str]) -> str | None:
    """The one that most lines with several fields have. None stands for any white space."""
    bare = [_ENCLOSED.sub("x", _TRAILING_COMMENT.sub("", line)).strip() for line in lines]
    several = [line for line in bare if re.search(r"[\s,;]", line)]
    fits_spaces = all(len(words) < 3 or _is_weight(words[2:]) for words in map(str.split, several))
    if 2 * sum("\t" in line for line in several) > len(several):
        return None if fits_spaces else "\t"
    # In `a b 1,5` the comma is a decimal one.
    names = [re.sub(r"^([^\s,;]+\s+[^\s,;]+)\s+[-+\d.,eE]+$", r"\1", line) for line in several]
    return next((mark for mark in ";," if 2 * sum(mark in n for n in names) > len(names)), None)


def _is_weight(words: Sequence[str]) -> bool:
    return len(words) == 1 and bool(
        _NUMBER.fullmatch(words[0]) or _COLUMNS[2].fullmatch(words[0].lower()) or words[0] == "x"
    )


def _fields(number: int, line: str, separator: str | None) -> list[str]:
    if separator is None:
        return _words(number, line)
    line = _TRAILING_COMMENT.sub("", line)
    try:
        fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise BadLine(number, f"{error}.") from error
    if line.count('"') % 2:
        raise BadLine(number, "a quote is not closed.")
    fields = [field.strip() for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _words(number: int, line: str) -> list[str]:
    words: list[tuple[str, str]] = []
    for quoted, bare in _WORD.findall(line):
        if bare.startswith(_COMMENT):
            break
        words.append((quoted, bare))
    first = words[0][1] if words else ""
    is_list = len(words) == 1 and re.search("[,;]", _ENCLOSED.sub("", first))
    if is_list or first.endswith((",", ";")):
        raise BadLine(
            number, "it is separated by commas or semicolons, but other lines by white space."
        )
    return [bare or quoted.replace('""', '"') for quoted, bare in words]


def _below_header(rows: list[Row]) -> tuple[list[Row], list[str]]:
    """A header also says which column is which. Only a title may stand above it."""
    at = next((index for index, row in enumerate(rows) if len(row.fields) > 1), None)
    if at is None or any(map(_NUMBER.fullmatch, rows[at].fields)):
        return rows, []
    header = rows[at]
    body = [row for row in rows[at + 1 :] if row.fields != header.fields]
    if any(name and name in header.fields[:2] for row in body for name in row.fields[:2]):
        return rows, []  # modules of these names
    source, target, weight = (
        next((i for i, title in enumerate(header.fields) if known.fullmatch(title.lower())), None)
        for known in _COLUMNS
    )
    notes = [f"line {row.line} stands above the header, and is not read." for row in rows[:at]]
    if source is None or target is None:
        if weight == 1 and all(_NUMBER.fullmatch(row.fields[-1]) for row in body):
            raise BadLine(header.line, "this header lacks a column for the source or the target.")
        has_weights = any(len(row.fields) == 3 for row in body)
        if len(header.fields) != 3 or (weight != 2 and not has_weights):
            return rows, []
        return body, [*notes, f"line {header.line} is taken as a header."]
    if weight is None and len(header.fields) <= 3 and {source, target} == {0, 1}:
        third = [row.fields[2] for row in body if len(row.fields) > 2]
        weight = 2 if any(map(_NUMBER.fullmatch, third)) else None
    columns = [source, target] if weight is None else [source, target, weight]
    if unused := [title for i, title in enumerate(header.fields) if title and i not in columns]:
        notes.append(f"line {header.line}: these columns are not read: {', '.join(unused)}.")
    width = max(len(header.fields), len(columns))
    return [_in_order(row, columns, width) for row in body], notes


def _in_order(row: Row, columns: Sequence[int], width: int) -> Row:
    if len(row.fields) > width:
        raise BadLine(row.line, f"it has {len(row.fields)} fields, which is more than the header.")
    if len(row.fields) == 1:
        return row
    fields = [row.fields[column] if column < len(row.fields) else "" for column in columns]
    while len(fields) > 1 and not fields[-1]:
        fields.pop()
    return Row(row.line, fields)
