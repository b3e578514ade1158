"""The trace file."""

from typing import Annotated, Literal, NamedTuple

from msgspec import Meta, Struct

FORMAT_VERSION = 2
"""Version 1 has no `failures`, `status` or `wrong`, and its `failed` includes every refusal."""

Index = Annotated[int, Meta(ge=0)]
RunKind = Literal["test", "process", "request", "task"]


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


class TracedFailure(Struct, frozen=True, order=True):
    type: str
    """The exception's class, as a traceback names it."""
    frames: tuple[tuple[Index, Index], ...]
    """Each function and line, the innermost last."""


class TracedRun(Struct, frozen=True, order=True, omit_defaults=True):
    """`count` runs that made the same calls and ended in the same way."""

    kind: RunKind
    failed: bool
    calls: tuple[Index, ...]
    count: Annotated[int, Meta(ge=1)]
    failures: tuple[Index, ...] = ()
    wrong: bool = False
    """It failed because a test's own assertion did."""
    refused: bool = False
    status: int = 0
    """Of a refusal: the exit status, or the HTTP status."""


class Trace(Struct, frozen=True):
    format_version: int
    kind: Literal["trace"]
    files: tuple[TracedFile, ...]
    functions: tuple[TracedFunction, ...]
    calls: tuple[TracedCall, ...]
    runs: tuple[TracedRun, ...]
    outside: tuple[Index, ...]
    """Calls made between tests, requests or tasks, as on import and collection."""
    failures: tuple[TracedFailure, ...] = ()
