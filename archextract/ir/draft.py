"""A function's blocks and edges as they are lowered, which the passes of `flow` then read."""

import ast
from typing import Literal, NamedTuple

from msgspec import Struct, field

from archextract.facts import NOWHERE
from archextract.ir.operations import NOTHING

Ending = Literal["continues", "leaves", "fails"]
"""Code leaves by `return`, `break`, `continue` or a clean exit, and fails by an error."""


class BlockDraft(Struct, gc=False):
    first: int
    """Its operations run from this variable to the next block's first."""
    first_line: int
    last_line: int
    region: int = NOWHERE
    """The innermost region whose handlers get its exceptions."""
    arriving: list[int] = field(default_factory=list)
    last_call: int = NOTHING
    """The call that is its last statement, and so may be one that never returns."""


class EdgeDraft(Struct, gc=False):
    source: int
    label: str
    test: int = NOTHING
    holds: bool = True
    """The truth of `test` on this edge. The label has that of the test as it is written."""
    target: int = NOWHERE


class Fork(Struct, frozen=True, gc=False):
    """The two edges of one simple test."""

    true: int
    false: int
    fixed: Literal["", "true", "false", "script", "import"] = ""
    """Its outcome where that is known. `script` holds only in a run as a script."""


class Compound(NamedTuple):
    operator: Literal["and", "or", "not"]
    parts: list["Condition | None"]
    """None for a last operand that is a value and no test."""


Condition = Fork | Compound


class Suite(Struct, eq=False):
    """A run of statements."""

    choices: list["Choice"] = field(default_factory=list)
    ending: Ending = "continues"


class Choice(Struct, eq=False):
    """A statement or an expression that branches."""

    kind: Literal["if", "assert", "loop", "even", "try", "suppress"]
    """The arms of `even` are expressions."""
    conditions: list[Condition | None] = field(default_factory=list)
    """One for each arm but the last. None where the arm is always taken."""
    arms: list[Suite] = field(default_factory=list)
    """Of a `try`: its body with `else`, then its handlers."""
    following: Ending | None = None
    """How the next statement ends."""
    edges: list[int] = field(default_factory=list)
    """Of a `try` or `suppress`: the edge into the body, then those of an exception."""
    region: int = NOWHERE


class Loop(NamedTuple):
    head: int
    end: int
    """The block after its body's last."""
    element: int
    """The `Iterate` of a `for`."""
    done: list[int]
    """The edges on which it runs out."""


class ClauseDraft(Struct):
    line: int
    classes: tuple[int, ...]
    """Empty for a bare `except`."""
    caught: int = NOTHING
    """Its `Caught`, with which its operations begin. A `suppress` has none."""
    end: int = NOTHING
    edge: int = NOWHERE
    """By which an exception enters it."""
    ending: Ending = "continues"
    is_star: bool = False


class RegionDraft(Struct):
    """The body of a `try` or of a `suppress`."""

    line: int
    kind: Literal["try", "suppress"]
    parent: int
    first: int
    end: int = NOTHING
    """Its operations lie between these variables."""
    blocks: range = range(0)
    clauses: list[ClauseDraft] = field(default_factory=list)


class FunctionDraft(Struct):
    node: ast.Module | ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
    qualname: str
    parent: int
    blocks: list[BlockDraft] = field(default_factory=list)
    """Only an edge to a loop's head or to the exit leads to an earlier block."""
    edges: list[EdgeDraft] = field(default_factory=list)
    body: Suite = field(default_factory=Suite)
    loops: list[Loop] = field(default_factory=list)
    regions: list[RegionDraft] = field(default_factory=list)
    resumptions: list[list[tuple[int, list[int]]]] = field(default_factory=list)
    """For each `finally`, each edge out of it with the edges into it that go on that way."""
    discarding: list[tuple[int, int, int]] = field(default_factory=list)
    """For each `finally` that always jumps away: its line, and the variables that it covers."""
    failures: list[int] = field(default_factory=list)
    """The operations that raise, or that exit with an error."""
    nodes: list[ast.AST] = field(default_factory=list)
    """Its own syntax nodes, in the order of lowering."""
    local_names: set[str] = field(default_factory=set)
    end: int = NOTHING
    """The variable after its last."""

    def variables(self, block: int) -> range:
        following = 2 if block == 0 else block + 1
        end = self.blocks[following].first if following < len(self.blocks) else self.end
        return range(self.blocks[block].first, end) if block != 1 else range(0)
