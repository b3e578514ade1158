"""What is kept of a traceback, whichever form the log gave it."""

import builtins
import re
from collections.abc import Callable, Collection
from typing import NamedTuple

CUT_SHORT = "…"
"""Ends a frame's source if the log may hold only its start."""

_DOTTED_NAME = re.compile(r"(?:(?:[^\W\d]\w*|<\w+>)\.)*[^\W\d]\w*")
_USUAL_ENDING = re.compile(r".(Error|Exception|Warning|Exit|Interrupt|Group|Timeout)$")
_LOWER_CASE_ENDING = ("error", "timeout")
_BUILT_IN = {
    name
    for name, value in vars(builtins).items()
    if isinstance(value, type) and issubclass(value, BaseException) and value is not Warning
}


class Frame(NamedTuple):
    path: str
    line: int
    name: str
    """Empty for the place of a syntax error."""
    source: str = ""


class Raised(NamedTuple):
    type: str
    frames: tuple[Frame, ...]
    """The innermost last."""
    cause: "Raised | None" = None
    """What it was raised `from`."""


class Traceback(NamedTuple):
    """One failure: the last exception of a chain, or the members of a group."""

    exceptions: tuple[Raised, ...]
    """None if it was cut off."""
    time: float | None


Sink = Callable[[Traceback], None]


def is_class_name(word: str, own_classes: Collection[str]) -> bool:
    """The word is shown in reports, so a line such as `Alice: hello` must not pass for a class."""
    if word in _BUILT_IN:
        return True
    if not _DOTTED_NAME.fullmatch(word):
        return False
    module, _, name = word.rpartition(".")
    if name in own_classes or _USUAL_ENDING.search(name):
        return True
    # Python names the module of every class but its own and the script's.
    is_capitalised = name.lstrip("_")[:1].isupper() and not module[:1].isupper()
    return bool(module) and (is_capitalised or name.endswith(_LOWER_CASE_ENDING) or name == "Error")
