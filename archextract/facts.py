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


class Handler(Fact, frozen=True):
    """One `except` clause, or the classes that one `suppress` names."""

    line: int
    catches: tuple[str, ...]
    """Dotted names, imports and aliases resolved; built-ins bare. `except:` is BaseException."""
    action: HandlerAction
    """A handler swallows when it takes everything and does nothing about it but log."""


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


@dataclass(frozen=True)
class Outline:
    """A tree's functions, and the places of its nodes in them. It lives as long as the tree."""

    functions: tuple[FunctionFacts, ...]
    """The module's top-level code comes first."""
    function_of: dict[ast.AST, int]
    """For the module, and each `def` and `lambda`."""
    block_of: dict[ast.AST, int]
    """For each statement, and each expression that runs in another block than its parent."""
