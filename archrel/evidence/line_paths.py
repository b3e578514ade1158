"""From the lines and branches that ran to the basis paths that they cover.

Lines cannot show which way a branch within one statement went, as in `a or b`, so each statement
is first drawn together into one node. The paths covered are then the rank of the part that ran.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

from archextract.facts import ENTRY_BLOCK, EXIT_BLOCK, ControlFlow, Edge, FunctionFacts
from archextract.flow.paths import basis_paths

_DECISIONS = ("true", "false", "next", "done")


@dataclass(frozen=True)
class LineData:
    """Of one file. A statement is known by its first line."""

    ran: Mapping[int, bool]
    missed_branches: Mapping[int, int]
    """How many ways out of a line were never taken."""


@dataclass(frozen=True)
class UncoveredPath:
    line: int
    """The first line of it that never ran, or else the line of the branch never taken."""
    lines: tuple[int, ...]


@dataclass(frozen=True)
class PathCoverage:
    covered: int
    total: int
    uncovered: tuple[UncoveredPath, ...]

    @property
    def first_uncovered_line(self) -> int | None:
        return min((path.line for path in self.uncovered), default=None)


def own_statements(functions: Sequence[FunctionFacts], data: LineData) -> list[list[int]]:
    """For each of a file's functions, the statements of its body but not of those within it."""
    owners = dict.fromkeys(data.ran, 0)
    for index, function in enumerate(functions):  # outer ones come first
        if function.kind == "function":
            for line in range(function.line + 1, function.end_line + 1):
                if line in owners:
                    owners[line] = index
    statements: list[list[int]] = [[] for _ in functions]
    for line in sorted(owners):
        statements[owners[line]].append(line)
    return statements


def path_coverage(control: ControlFlow, statements: list[int], data: LineData) -> PathCoverage:
    graph = _StatementGraph(control, statements)
    dead = {node for node, lines in graph.lines.items() if not all(data.ran[n] for n in lines)}
    if not any(data.ran[line] for line in statements):
        dead.add(ENTRY_BLOCK)
    missed = {edge for edge in graph.edges if edge.source in dead or edge.target in dead}
    for line in statements:
        if data.ran[line] and data.missed_branches.get(line):
            missed |= graph.untaken(line, data.missed_branches[line], dead)

    known = {edge for edge in graph.edges if edge not in missed}
    covered = basis_paths(ControlFlow((), tuple(e for e in graph.edges if e in known)))
    # Listed paths follow what ran for as long as they can, so that each shows one omission.
    weighted = {Edge(e.source, e.target, float(e in known), e.label): e for e in graph.edges}
    paths = [[weighted[e] for e in path] for path in basis_paths(ControlFlow((), tuple(weighted)))]
    uncovered = []
    for path in sorted(paths, key=lambda path: len(missed.intersection(path))):
        if new := [edge for edge in path if edge not in known]:
            uncovered.append(graph.describe(path, new, data))
            known.update(new)
    return PathCoverage(len(covered), len(paths), tuple(sorted(uncovered, key=lambda p: p.line)))


class _StatementGraph:
    def __init__(self, control: ControlFlow, statements: list[int]) -> None:
        self._blocks = control.blocks
        self._statements = statements
        possible = [edge for edge in control.edges if edge.chance > 0]
        nodes = self._merge(possible)
        self.edges: dict[Edge, int] = {}
        """With the statement that each leaves."""
        self._leaving: defaultdict[int, list[Edge]] = defaultdict(list)
        self._arriving_from: defaultdict[int, set[int]] = defaultdict(set)
        guarded = {e.target for e in possible if e.label in _DECISIONS and self._is_inner(e)}
        asserting = {b for b in guarded if self._blocks[b].first_line >= self._last_statement(b)}
        joined = set()
        for edge in possible:
            pair = (nodes[edge.source], nodes[edge.target])
            is_assertion = edge.label == "raise" and edge.source in asserting
            if not (self._is_inner(edge) and pair[0] == pair[1]) and not is_assertion:
                line = self._last_statement(edge.source)
                if (*pair, line) not in joined:
                    joined.add((*pair, line))
                    self._add(Edge(*pair, edge.chance, edge.label), line)
        self.lines: defaultdict[int, list[int]] = defaultdict(list)
        unclaimed = set(statements)
        for index, block in enumerate(self._blocks):
            if index != EXIT_BLOCK:
                lines = [n for n in range(block.first_line, block.last_line + 1) if n in unclaimed]
                unclaimed.difference_update(lines)
                self.lines[nodes[index]] += lines

    def _add(self, edge: Edge, line: int) -> None:
        self.edges[edge] = line
        self._leaving[line].append(edge)
        self._arriving_from[edge.target].add(line)

    def _statement(self, line: int) -> int:
        place = bisect_right(self._statements, line)
        return self._statements[place - 1] if place else 0

    def _last_statement(self, block: int) -> int:
        return self._statement(self._blocks[block].last_line)

    def _is_inner(self, edge: Edge) -> bool:
        target = self._statement(self._blocks[edge.target].first_line)
        return edge.target != EXIT_BLOCK and self._last_statement(edge.source) == target

    def _merge(self, edges: list[Edge]) -> list[int]:
        """For each block, the earliest block of its node."""
        onward = defaultdict(list)
        for edge in edges:
            if edge.source < edge.target:
                onward[edge.target].append(edge)
        nodes = list(range(len(self._blocks)))
        for block, arriving in sorted(onward.items()):
            if all(map(self._is_inner, arriving)):
                nodes[block] = nodes[arriving[0].source]
        return nodes

    def untaken(self, line: int, count: int, dead: set[int]) -> set[Edge]:
        """The missed branches of a line that no line that was missed accounts for.

        A branch to code that ran and that nothing else leads to was taken, which leaves the others.
        """
        leaving = self._leaving[line]
        if len(leaving) < 2:
            return set()
        alive = [edge for edge in leaving if edge.target not in dead]
        doubtful = [
            edge
            for edge in alive
            if edge.target == EXIT_BLOCK or len(self._arriving_from[edge.target]) > 1
        ]
        return set(doubtful[: max(0, count - (len(leaving) - len(alive)))])

    def describe(self, path: list[Edge], new: list[Edge], data: LineData) -> UncoveredPath:
        lines = tuple(chain.from_iterable(self.lines[edge.source] for edge in path))
        ends = (node for edge in new for node in (edge.source, edge.target))
        never_ran = (line for node in ends for line in self.lines[node] if not data.ran[line])
        return UncoveredPath(next(never_ran, self.edges[new[0]] or self._statements[0]), lines)
