"""What one parse of one file says about each of its functions.

These facts depend on the file's content alone, not on its path, so the cache keys them by content.
A number that stands for a value is a variable of the file's [intermediate form](ir/operations.py).
"""

from typing import Literal

from msgspec import Struct

FunctionKind = Literal["function", "lambda", "module"]
Outcome = Literal["acts", "idles", "fails"]
"""Code idles if it only passes, logs or notes the error, and fails if some path raises or exits."""

ENTRY_BLOCK = 0
EXIT_BLOCK = 1
NOWHERE = -1
"""Stands for an index where there is nothing to point at."""


class Fact(Struct, frozen=True, array_like=True, gc=False):
    """Base of the values that are cached, of which a large project has a million."""


class Block(Fact, frozen=True):
    """Code that runs as one: all of it or none, exceptions aside."""

    first_line: int
    last_line: int
    chance: float
    """That one call of the function runs this block at least once."""
    protection: int = NOWHERE
    """The innermost region around the block, whose handlers get its exceptions."""
    main_only: bool = False
    """Under `if __name__ == "__main__"`. Chances take that test, and its opposite, as true."""
    dominator: int = NOWHERE
    """The nearest block that every path to this one crosses."""
    entry: int = NOWHERE
    """The edge by which it is first entered, if there is only one."""
    last_call: int = 0
    """The call that is its last statement, and so may be one that never returns."""


class Edge(Fact, frozen=True):
    source: int
    target: int
    chance: float
    label: str = ""
    test: int = 0
    holds: bool = True
    """The truth of `test` on this edge. The label has that of the test as it is written."""


class ControlFlow(Fact, frozen=True):
    blocks: tuple[Block, ...]
    edges: tuple[Edge, ...]


class Clause(Fact, frozen=True):
    """One `except` clause, or the classes that one `suppress` names."""

    line: int
    classes: tuple[int, ...]
    """Empty for a bare `except`."""
    caught: int
    end: int
    """Its operations run from its `Caught` to this variable. A `suppress` has none."""
    outcome: Outcome
    rethrows: bool = False
    """Some path raises the same exception again, there or later."""
    raises: tuple[int, ...] = ()
    """Its `Raise` operations of other exceptions."""
    always_fails: bool = False
    status: int = 0
    """The exit status or HTTP status of failure that it answers with."""
    retries: bool = False
    is_star: bool = False


class Retry(Fact, frozen=True):
    """A loop that tries a region again. Its attempts are `extra` more than its rounds."""

    line: int
    exhausted: Outcome
    """What follows the last attempt."""
    start: int = 0
    stop: int = 0
    """It counts its rounds between these two values,"""
    items: int = 0
    """or has one for each item of this."""
    extra: int = 0
    unused_exits: tuple[int, ...] = ()
    """The edges on which it would run out, if its handlers did not leave in the last round."""


class Region(Fact, frozen=True):
    """The body of a `try` or of a `suppress`."""

    line: int
    kind: Literal["try", "suppress"]
    parent: int
    first: int
    end: int
    """Its operations lie between these variables."""
    clauses: tuple[Clause, ...]
    retry: Retry | None = None


class Guards(Fact, frozen=True):
    """What is known of lengths, keys and numbers along a function. `flow/bounds.py` reads it."""

    starts: tuple[int, ...] = ()
    claims: tuple[tuple[int, ...], ...] = ()
    """Those that hold from each start on, five numbers to a claim."""
    shrinking: tuple[int, ...] = ()
    """The terms from which the function removes items."""


class Metrics(Fact, frozen=True):
    """Of a function's own code, without the functions nested in it."""

    names: int
    nodes: int
    complexity: int
    halstead_volume: float
    maintainability: float
    lines: int
    attributes: int = 0
    """The distinct attribute names that it uses. `names` counts these and the variables."""


class FunctionFacts(Fact, frozen=True):
    qualname: str
    kind: FunctionKind
    line: int
    """That of the `def` or `lambda`."""
    first_line: int
    """That of the first decorator, where a code object starts."""
    end_line: int
    parent: int
    """The function around this one, as an index into the file's functions."""
    digest: str
    """Of the own code, blind to its name, place, locals, comments, annotations and format."""
    summary: str
    """The docstring's first line."""
    control: ControlFlow
    regions: tuple[Region, ...]
    guards: Guards
    metrics: Metrics
    discarding: tuple[tuple[int, int, int], ...] = ()
    """For each `finally` that always jumps away: its line, and the variables that it covers."""
