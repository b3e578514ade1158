"""A control-flow graph while it is being built."""

import ast
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from archextract.control.risks.known import MAIN, NOTHING, Known, in_common
from archextract.facts import ENTRY_BLOCK, EXIT_BLOCK, NOWHERE, Block, ControlFlow, Edge, Protection


class Flow(Struct, frozen=True, gc=False):
    """An edge that has left its block and has no target yet."""

    source: int
    chance: float
    """That the source block takes this edge."""
    label: str
    mass: float
    """That a call of the function takes it."""
    known: Known


def total(flows: list[Flow]) -> float:
    return flows[0].mass if len(flows) == 1 else sum([flow.mass for flow in flows])


class Graph:
    """The blocks so far, and a cursor in the one that is being filled."""

    def __init__(self, first_line: int, last_line: int, block_of: dict[ast.AST, int]) -> None:
        self.block_of = block_of
        self.protections: list[Protection] = []
        self.chances = [1.0, 1.0]
        self._first_lines = [first_line, last_line]
        self._last_lines = [first_line, last_line]
        self._places = [(NOWHERE, False), (NOWHERE, False)]
        self._edges: list[Edge] = []
        self.block = ENTRY_BLOCK
        self.mass = 1.0
        self.known = NOTHING
        self.protection = NOWHERE

    def open(self, flows: list[Flow], line: int, at_most: float = 1.0) -> int:
        """Moves the cursor to a new block where the flows meet."""
        self.block = len(self.chances)
        self.mass = min(at_most, total(flows))
        if len(flows) == 1:
            self.known = flows[0].known
        else:
            self.known = in_common([flow.known for flow in flows if flow.mass])
        self.chances.append(self.mass)
        self._first_lines.append(line)
        self._last_lines.append(line)
        self._places.append((self.protection, MAIN in self.known.claims))
        self.connect(flows, self.block)
        return self.block

    def open_at(self, flows: list[Flow], node: ast.expr | ast.pattern) -> None:
        """Opens a block for an expression that does not always run when its parent does."""
        self.block_of[node] = self.open(flows, node.lineno)
        self.cover(node)

    def cover(self, node: ast.stmt | ast.expr | ast.pattern) -> None:
        """Stretches the current block's lines over the node."""
        line = node.end_lineno or node.lineno
        if line > self._last_lines[self.block]:
            self._last_lines[self.block] = line

    def leave(self, label: str = "", chance: float = 1.0, known: Known | None = None) -> Flow:
        return Flow(self.block, chance, label, self.mass * chance, known or self.known)

    def connect(self, flows: list[Flow], target: int) -> None:
        for flow in flows:
            self._edges.append(Edge(flow.source, target, flow.chance, flow.label))

    def protect(self, protection: Protection) -> None:
        """Puts the blocks that are opened from now on under it."""
        self.protections.append(replace(protection, parent=self.protection))
        self.protection = len(self.protections) - 1

    def sizes(self) -> list[int]:
        return [len(part) for part in self._parts()]

    def take_back(self, sizes: list[int]) -> None:
        """Removes all that was added since `sizes` was asked."""
        for part, size in zip(self._parts(), sizes, strict=True):
            del part[size:]

    def _parts(self) -> tuple[list[Any], ...]:
        lines = self._first_lines, self._last_lines
        return self.protections, self.chances, *lines, self._places, self._edges

    def finish(self, flows: list[Flow]) -> ControlFlow:
        self.connect(flows, EXIT_BLOCK)
        rows = zip(self._first_lines, self._last_lines, self.chances, self._places, strict=True)
        blocks = [Block(first, last, chance, *place) for first, last, chance, place in rows]
        return ControlFlow(tuple(blocks), tuple(self._edges))
