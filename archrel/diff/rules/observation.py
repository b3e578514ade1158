"""What a rule returns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from archrel.diff.gate_settings import Level
from archrel.diff.model.culprits import Culprit

_PATH = re.compile(r"((?:(?<= at )|(?<= through ))(?:(?! at ).)+?:\d+|\S*[{}]\S*)")


@dataclass(frozen=True)
class Observation:
    path: str
    line: int
    function: int | None
    wording: str
    """What happened and what to do, with `{}` for each of the `names`."""
    names: tuple[str, ...]
    """Text from the analysed project, which each report has to keep as text."""
    identity: str = ""
    """Tells it from the rule's others in the same function, whatever their lines."""
    mass: float = 0.0
    """The failure mass that it stands for."""
    severity: Level | None = None
    """Where it is not the rule's."""
    culprit: Culprit | None = None
    entries: Sequence[int] | None = None
    """By default, those that reach the function."""
    formerly: str = ""
    """A rule that has reported this finding, and whose accept comments still cover it."""


def quoted(reason: str) -> tuple[str, tuple[str, ...]]:
    """The wording and names of a risk's reason, which has the project's text in backticks."""
    prose, names = list[str](), list[str]()
    for place, part in enumerate(reason.split("`")):
        # A path stands outside the backticks.
        pieces = ["", part, ""] if place % 2 else _PATH.split(part)
        prose += [piece if i % 2 == 0 else "{}" for i, piece in enumerate(pieces)]
        names += pieces[1::2]
    return "".join(prose), tuple(names)
