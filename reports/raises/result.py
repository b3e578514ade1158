"""The result of `archrel raises`. Its JSON has the same names; docs/raises.md explains them."""

from typing import Literal

from msgspec import Struct

from archextract.facts import FunctionKind
from archextract.project import Skipped
from archextract.risks import Grade
from reports.places import Notebooks

FORMAT_VERSION = 1


class Stop(Struct, frozen=True, gc=False):
    """Where an exception ends, short of leaving the function."""

    how: Literal["handler", "thread"]
    path: str
    line: int


class Raised(Struct, frozen=True, gc=False):
    type: str
    kind: Literal["raise", "operation", "library"]
    ends: Literal["crash", "refusal"]
    path: str
    line: int
    via: tuple[str, ...]
    """The functions on the way, from the listed one to that of `path` and `line`."""
    lines: tuple[int, ...]
    """The line in each of them."""
    grade: Grade
    rare: bool
    because: str
    stop: Stop | None = None


class RaisingFunction(Struct, frozen=True):
    id: str
    path: str
    line: int
    qualname: str
    kind: FunctionKind
    entry: str | None
    """Why it is an entry point."""
    raises: tuple[Raised, ...]
    """Crashes first, and of each the deliberate and the likely ones."""


class Raises(Struct, frozen=True, kw_only=True):
    format_version: int = FORMAT_VERSION
    scope: Literal["entries", "function", "all"]
    functions: tuple[RaisingFunction, ...]
    skipped: tuple[Skipped, ...]
    notebooks: Notebooks = {}
