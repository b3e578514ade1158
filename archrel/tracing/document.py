"""The trace file."""

from typing import Annotated, Literal, NamedTuple

from msgspec import Meta, Struct

FORMAT_VERSION = 1

Index = Annotated[int, Meta(ge=0)]


class TracedFile(Struct, frozen=True):
    path: str
    """Relative to the project's folder, or else to the folder that it was imported from."""
    digest: str
    """SHA-256 of its bytes; empty if it changed while it was traced."""


class TracedFunction(Struct, frozen=True, order=True, array_like=True):
    file: Index
    line: int
    """Where its code starts: at the first decorator."""
    on_line: Index
    """Its place among the lambdas of that line."""
    qualname: str
    namesake: Index
    """Its place among the file's functions of that name."""


class TracedCall(NamedTuple):
    caller: int
    """NO_CALLER if no recorded function was running."""
    callee: int
    indirect: bool
    on_import: bool


class TracedRun(Struct, frozen=True, order=True):
    """`count` runs that made the same calls, and so reached the same functions."""

    kind: Literal["test", "process"]
    failed: bool
    calls: tuple[Index, ...]
    count: Annotated[int, Meta(ge=1)]


class Trace(Struct, frozen=True):
    format_version: int
    kind: Literal["trace"]
    files: tuple[TracedFile, ...]
    functions: tuple[TracedFunction, ...]
    calls: tuple[TracedCall, ...]
    runs: tuple[TracedRun, ...]
    outside: tuple[Index, ...]
    """Calls that a test runner made between tests, as on import and collection."""
