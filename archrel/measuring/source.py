"""From what the worker saw of code objects to the functions as archrel knows them."""

import ast
import hashlib
import os
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from archextract.errors import ExtractionError
from archextract.facts import FunctionFacts
from archextract.flow.passes import function_facts
from archextract.ir.lower import lower
from archextract.sources.parsing import parse_source
from archrel.evidence.line_paths import LineData, path_coverage
from archrel.measuring.child import CodePlace, Findings
from archrel.tracing.recorder.scope import installed_parts
from reports.measurement.result import Paths, Place, UnreachedPath

_DECIDING = (ast.If, ast.While, ast.For, ast.AsyncFor, ast.match_case)


@dataclass(frozen=True)
class _File:
    digest: str
    nodes: dict[tuple[int, str], tuple[ast.AST, FunctionFacts]]
    """By the first line and name that a code object has."""


class Sources:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._files: dict[str, _File | None] = {}
        self._relative: dict[str, str] = {}

    def relative(self, filename: str) -> str:
        if filename not in self._relative:
            path = os.path.relpath(self._folder / filename, self._folder)
            self._relative[filename] = "/".join(installed_parts(filename) or Path(path).parts)
        return self._relative[filename]

    def portable(self, text: str) -> str:
        """Fit to be stored: with no absolute path of the project, and no lone surrogate."""
        return (
            text.replace(f"{self._folder}{os.sep}", "").encode(errors="backslashreplace").decode()
        )

    def place(self, code: CodePlace) -> Place | None:
        filename, line, name = code
        file = self._file(filename)
        if file is None or (line, name) not in file.nodes:
            return None
        facts = file.nodes[line, name][1]
        return Place(self.relative(filename), facts.qualname, facts.line, file.digest, facts.digest)

    def paths(self, watched: Findings) -> Paths | None:
        """None for a function on one line, whose paths lines cannot tell apart."""
        filename, first_line, name = watched.target
        file = self._file(filename)
        assert file is not None
        node, facts = file.nodes[first_line, name]
        statement_of, deciding = _statements(node)
        statements = sorted({statement_of[n] for n in watched.lines if n in statement_of})
        if not statements:
            return None
        ways_out = defaultdict(set)
        for source, target in watched.arcs:
            ways_out[statement_of.get(source)].add(statement_of.get(target, target))
        reached = set().union(*ways_out.values())
        data = LineData(
            ran={line: line in reached for line in statements},
            missed_branches={line: max(0, 2 - len(ways_out[line] - {line})) for line in deciding},
        )
        coverage = path_coverage(facts.control, statements, data)
        unreached = tuple(UnreachedPath(path.line, path.lines) for path in coverage.uncovered)
        return Paths(coverage.covered, coverage.total, unreached)

    def _file(self, filename: str) -> _File | None:
        if filename not in self._files:
            self._files[filename] = _read(self._folder / filename)
        return self._files[filename]


def _read(path: Path) -> _File | None:
    try:
        content = path.read_bytes()
        lowered = lower(parse_source(content).tree)
    except (OSError, ExtractionError):
        return None
    nodes: dict[tuple[int, str], tuple[ast.AST, FunctionFacts]] = {}
    for draft, facts in zip(lowered.functions[1:], function_facts(lowered)[1:], strict=True):
        nodes[facts.first_line, getattr(draft.node, "name", "<lambda>")] = (draft.node, facts)
    return _File(hashlib.sha256(content).hexdigest(), nodes)


def _statements(function: ast.AST) -> tuple[dict[int, int], set[int]]:
    """For each line of the body the first line of its statement, and those that decide."""
    statement_of: dict[int, int] = {}
    deciding = set()
    for node in ast.walk(function):  # outer statements come first, and inner ones overwrite them
        if isinstance(node, ast.match_case):
            first, last = node.pattern.lineno, node.body[-1].end_lineno
        elif isinstance(node, ast.stmt | ast.ExceptHandler) and node is not function:
            first, last = node.lineno, node.end_lineno
        else:
            continue
        if first > getattr(function, "lineno", 0):
            statement_of.update(dict.fromkeys(range(first, (last or first) + 1), first))
        if isinstance(node, _DECIDING):
            deciding.add(first)
    return statement_of, deciding
