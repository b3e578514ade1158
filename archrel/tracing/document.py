"""The trace file."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta, Struct

from archrel.tracing.recorder.journal import NO_CALLER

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


def renumber(calls: Iterable[TracedCall], kept: Mapping[int, int]) -> set[TracedCall]:
    """One run's calls among the kept functions, by their new numbers.

    A call that passed through other functions becomes an indirect one, or a call from outside.
    """
    callers_of_dropped = defaultdict(list)
    into_kept = []
    for call in calls:
        if call.callee in kept:
            into_kept.append(call)
        else:
            callers_of_dropped[call.callee].append(call.caller)

    def kept_callers(dropped: int) -> set[int]:
        found, visited, waiting = set(), {dropped}, [dropped]
        while waiting:
            for caller in callers_of_dropped.get(waiting.pop(), [NO_CALLER]):
                if caller in kept or caller == NO_CALLER:
                    found.add(kept.get(caller, NO_CALLER))
                elif caller not in visited:
                    visited.add(caller)
                    waiting.append(caller)
        return found or {NO_CALLER}

    result = set()
    bridges: dict[int, set[int]] = {}
    for caller, callee, indirect, on_import in into_kept:
        if caller in kept:
            result.add(TracedCall(kept[caller], kept[callee], indirect, on_import))
            continue
        if caller not in bridges:
            bridges[caller] = kept_callers(caller)
        result |= {TracedCall(c, kept[callee], c != NO_CALLER, on_import) for c in bridges[caller]}
    return result
