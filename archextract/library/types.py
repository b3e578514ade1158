"""The types of values that come from outside the project."""

from collections.abc import Iterable
from typing import NamedTuple


class Type(NamedTuple):
    """An instance of the class `name`, such as `builtins.int` or `re.Match`.

    A fixed `builtins.tuple` has one argument for each position, and one of any length is
    `builtins.tuple...`. Functions, classes and modules are `def:os.getenv`, `class:pathlib.Path`
    and `module:os.path`. A name that the library does not know, such as that of a class of the
    project, is opaque: it fits everywhere, and comes back unchanged through type variables.
    """

    name: str
    arguments: tuple["Types", ...] = ()
    literal: str | int | bytes | bool | None = None


Types = tuple[Type, ...]
"""A union. The empty one is the result of a call that never returns."""

NONE = Type("None")
UNKNOWN = Type("?")
ANYTHING: Types = (UNKNOWN,)

FUNCTION, CLASS, MODULE = "def:", "class:", "module:"
TUPLE, LONG_TUPLE = "builtins.tuple", "builtins.tuple..."


def union(parts: Iterable[Types]) -> Types:
    return tuple(dict.fromkeys(member for part in parts for member in part))
