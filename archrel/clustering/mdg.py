"""Reads Bunch's module dependency graphs: on each line a source, a target and maybe a weight."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from archrel.clustering.rows import BadLine, Row, edge_rows
from archrel.errors import ArchrelError
from archrel.files import read_text
from archrel.warn import warn

_WEIGHT = re.compile(r"[+-]?([0-9]{1,30}[.,]?[0-9]{0,30}|[.,][0-9]{1,30})([eE][+-]?[0-9]{1,2})?")
_MAYBE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b"))
_END_OF_FILE = "\x1a"
_SHOWN_CHARACTERS = 60


@dataclass(frozen=True)
class DependencyFile:
    names: tuple[str, ...]
    """Sorted, so that the order of the lines does not change the clustering."""
    edges: tuple[tuple[int, int, int], ...]
    """Weights are scaled to whole numbers, which leaves TurboMQ as it is."""


def read_mdg(path: Path) -> DependencyFile:
    text = read_text(path, "dependency file").translate(_INVISIBLE).removesuffix(_END_OF_FILE)
    try:
        rows, notes = edge_rows(text)
        weights = _weights(rows)
    except BadLine as error:
        raise ArchrelError(
            f"{path}, line {error.line}: {error.cause} See docs/cluster.md."
        ) from error
    if not rows:
        raise ArchrelError(f"{path} is empty: it names no module. See docs/cluster.md.")
    for note in notes:
        warn(f"{path}, {note}")
    names = sorted({name for row in rows for name in row.fields[:2]})
    node = {name: index for index, name in enumerate(names)}
    scale = math.lcm(*(weight.denominator for weight in weights.values()))
    edges = (
        (node[row.fields[0]], node[row.fields[1]], int(weights.get(row.line, 1) * scale))
        for row in rows
        if len(row.fields) > 1
    )
    return DependencyFile(tuple(names), tuple(edges))


def _weights(rows: Sequence[Row]) -> dict[int, Fraction]:
    """By line."""
    written = {row.line: row.fields[2] for row in rows if len(row.fields) > 2}
    has_decimal_comma = any(
        "," in text and not _MAYBE_THOUSANDS.fullmatch(text) for text in written.values()
    )
    doubtful_mark = "." if has_decimal_comma else ","
    return {line: _weight(line, text, doubtful_mark) for line, text in written.items()}


def _weight(line: int, text: str, doubtful_mark: str) -> Fraction:
    shown = text[:_SHOWN_CHARACTERS]
    if not _WEIGHT.fullmatch(text):
        cause = f"the weight {shown!r} is not a number such as 3 or 0.5, from 1e-99 to 1e99."
        raise BadLine(line, cause)
    if doubtful_mark in text and _MAYBE_THOUSANDS.fullmatch(text):
        whole = text.replace(doubtful_mark, "")
        raise BadLine(line, f"the weight {text} has two readings. Write {whole} or {text}0.")
    weight = Fraction(text.replace(",", "."))
    if weight < 0:
        raise BadLine(line, f"the weight {shown} is negative.")
    return weight
