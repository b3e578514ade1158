"""What one parse of one file says about each of its functions.

These facts depend on the file's content alone, not on its path, so the cache keys them by content.
"""

import ast
from dataclasses import dataclass
from typing import Literal

from msgspec import Struct

FunctionKind = Literal["function", "lambda", "module"]
RiskKind = Literal["division", "index", "key", "conversion", "unpacking", "next", "none", "io"]
HandlerAction = Literal["recovers", "reraises", "swallows"]
Result = Literal["plain", "optional", "never"]
"""An optional result is a value on some paths and None on others. "never" always fails."""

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
    """The innermost protection around the block."""
    main_only: bool = False
    """Under `if __name__ == "__main__"`. Chances take that test, and its opposite, as true."""


class Edge(Fact, frozen=True):
    source: int
    target: int
    chance: float
    label: str = ""


class ControlFlow(Fact, frozen=True):
    blocks: tuple[Block, ...]
    edges: tuple[Edge, ...]


class Parameter(Fact, frozen=True):
    """A parameter of a decorator's factory, such as `times` in `@retry(times=5)`."""

    owner: str
    """The last name of the function or class."""
    name: str
    """`*` for all further positional arguments."""
    position: int
    offset: int = 0
    """What a retry adds to the argument to get its attempts."""


class Argument(Fact, frozen=True):
    """A count or exception classes, as a decorator is given them."""

    owner: str
    name: str
    """Empty unless it is given by keyword."""
    position: int
    count: int | None
    classes: tuple[str, ...]


class Handler(Fact, frozen=True):
    """One `except` clause, or the classes that one `suppress` names."""

    line: int
    catches: tuple[str, ...]
    """Dotted names, imports and aliases resolved; built-ins bare. `except:` is BaseException."""
    action: HandlerAction
    """A handler swallows when it takes everything and does nothing about it but log."""
    raises: str = ""
    """The class that it raises in place of the one that it caught."""
    last_call: str = ""
    """The name that its last statement calls, which may never return."""
    parameter: Parameter | None = None
    """Where its classes come from. `catches` then holds the default."""
    own_classes: tuple[str, ...] = ()
    """The project's classes that it takes, of those that handlers raise. Filled in by linking."""


class Protection(Fact, frozen=True):
    """A region whose exceptions meet handlers."""

    line: int
    kind: Literal["try", "suppress", "retry"]
    handlers: tuple[Handler, ...]
    attempts: int = 1
    """How often a retry runs the region before it gives up."""
    parent: int = NOWHERE
    exhausted: HandlerAction = "reraises"
    """What a retry does when its last attempt fails. Its handlers that try again "recover"."""
    parameter: Parameter | None = None
    """Where its count comes from. `attempts` then holds the default."""


class Risk(Fact, frozen=True):
    """An operation that can leave its domain, with no guard or local handler to remove it."""

    kind: RiskKind
    line: int
    column: int
    end_line: int
    end_column: int
    block: int
    text: str
    """The operation, unparsed and shortened, so that formatting does not change it."""
    raises: str
    """The class as it leaves the function: a handler there may have raised another."""


class ResultUse(Fact, frozen=True):
    """An untested use of what a call gave: a risk if the callee can return None."""

    callee: str
    block: int
    """That of the call."""
    risk: Risk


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
    """Of the own code, blind to its name, place, comments, docstring, annotations and format."""
    summary: str
    """The docstring's first line."""
    control: ControlFlow
    protections: tuple[Protection, ...]
    risks: tuple[Risk, ...]
    metrics: Metrics
    decorator_retry: Protection | None = None
    """What a library's retry decorator does around each call of this function."""
    decorator_arguments: tuple[Argument, ...] = ()
    result: Result = "plain"
    is_deferred: bool = False
    """A generator or coroutine: a call only creates it, and its code runs later."""
    stored_calls: tuple[tuple[str, int], ...] = ()
    """In a function with handlers, the name and block of each call that is assigned or returned."""
    result_uses: tuple[ResultUse, ...] = ()
    exception_aliases: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """For a module, its names for exception classes and for tuples of them."""


@dataclass(frozen=True)
class Outline:
    """A tree's functions, and the places of its nodes in them. It lives as long as the tree."""

    functions: tuple[FunctionFacts, ...]
    """The module's top-level code comes first."""
    function_of: dict[ast.AST, int]
    """For the module, and each `def` and `lambda`."""
    block_of: dict[ast.AST, int]
    """For each statement, and each expression that runs in another block than its parent."""
