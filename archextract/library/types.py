"""The types of values that come from outside the project."""

from typing import NamedTuple


class Type(NamedTuple):
    """An instance of the class `name`, such as `int` or `re.Match`.

    A fixed tuple has one argument for each position, and one of any length is `tuple...`.
    Functions, classes and modules are `def:os.getenv`, `class:pathlib.Path` and `module:os.path`.
    """

    name: str
    arguments: tuple["Types", ...] = ()
    literal: str | int | bytes | bool | None = None


Types = tuple[Type, ...]
"""A union. The empty one is the result of a call that never returns."""

NONE = Type("None")
UNKNOWN = Type("?")
