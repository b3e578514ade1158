"""Reads Bunch's module dependency graphs: on each line a source, a target and maybe a weight."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from archrel.errors import ArchrelError
from archrel.files import read_text

_WEIGHT = re.compile(r"[+-]?([0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})([eE][+-]?[0-9]{1,2})?")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\x7f]")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b"))
_END_OF_FILE = "\x1a"
_COMMENT = ("#", "//")
_SHOWN_CHARACTERS = 60


@dataclass(frozen=True)
class DependencyFile:
    names: tuple[str, ...]
    """Sorted, so that the order of the lines does not change the clustering."""
    edges: tuple[tuple[int, int, int], ...]
    """Weights are scaled to whole numbers, which leaves TurboMQ as it is."""


def read_mdg(path: Path) -> DependencyFile:
    text = read_text(path, "dependency file").translate(_INVISIBLE).removesuffix(_END_OF_FILE)
    names: set[str] = set()
    edges: list[tuple[str, str, Fraction]] = []
    for number, line in enumerate(text.split("\n"), start=1):
        words = _before_comment(line.split())
        if cause := _fault_in(words):
            raise ArchrelError(f"{path}, line {number}: {cause} See docs/cluster.md.")
        names.update(words[:2])
        if len(words) > 1:
            edges.append((words[0], words[1], Fraction(words[2] if words[2:] else 1)))
    if not names:
        raise ArchrelError(f"{path} is empty: it names no module. See docs/cluster.md.")
    node = {name: index for index, name in enumerate(sorted(names))}
    scale = math.lcm(*(weight.denominator for _, _, weight in edges))
    return DependencyFile(
        tuple(node), tuple((node[a], node[b], int(weight * scale)) for a, b, weight in edges)
    )


def _before_comment(words: list[str]) -> list[str]:
    starts = (place for place, word in enumerate(words) if word.startswith(_COMMENT))
    return words[: next(starts, None)]


def _fault_in(words: list[str]) -> str | None:
    if not words:
        return None
    if any(map(_CONTROL.search, words)):
        return "it holds a control character. Is this a text file?"
    if words[0].endswith((",", ";")) or (len(words) == 1 and {",", ";"} & set(words[0])):
        return "its fields must be separated by spaces or tabs, not by commas or semicolons."
    if len(words) > 3:
        return (
            f"it has {len(words)} fields, but a line is `source target [weight]`. "
            "A name cannot contain spaces."
        )
    if len(words) == 3:
        shown = words[2][:_SHOWN_CHARACTERS]
        if not _WEIGHT.fullmatch(words[2]):
            return f"the weight {shown!r} is not a number such as 3 or 0.5, from 1e-99 to 1e99."
        if Fraction(words[2]) < 0:
            return f"the weight {shown} is negative."
    return None
