"""Reads the functions that an exercise may quote, and deals them out among the students."""

import ast
from collections.abc import Iterable, Sequence
from random import Random
from typing import TypeAlias, TypeVar

from archextract.program import Program
from archextract.sources.limits import UnreadableSource
from archextract.sources.parsing import parse_source
from reports.analysis.source import SourceUnavailableError, source_of
from reports.exercise.material import Listing

MOST_LINES = 40

Definition: TypeAlias = ast.FunctionDef | ast.AsyncFunctionDef
_Candidate = TypeVar("_Candidate")


def dealt(candidates: Sequence[_Candidate], seed: int) -> _Candidate:
    """Seeds in a row get different candidates, until these run out."""
    return Random(0).sample(candidates, len(candidates))[seed % len(candidates)]


class Sources:
    """A module that cannot be read again as it was analysed has no lines, and offers no task."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._lines: dict[int, list[str]] = {}
        self._trees: dict[int, dict[int, Definition | ast.Module]] = {}

    def listing(self, index: int, shown: Iterable[int] | None = None) -> Listing | None:
        """Of the whole function, or only the lines `shown`."""
        function = self._program.functions[index]
        facts, source = function.facts, self._source(function.module)
        if not source:
            return None
        numbers = range(facts.line, facts.end_line + 1) if shown is None else sorted(set(shown))
        lines = [source[number - 1].expandtabs(4).rstrip() for number in numbers]
        indent = lines[0].removesuffix(lines[0].lstrip())
        path = self._program.project.modules[function.module].path
        name = path if facts.kind == "module" else facts.qualname
        by_number = {n: x.removeprefix(indent) for n, x in zip(numbers, lines, strict=True)}
        return Listing(name, path, by_number, goes_on=numbers[-1] < facts.end_line)

    def tree(self, index: int) -> Definition | ast.Module | None:
        """None for a lambda."""
        function = self._program.functions[index]
        if function.module not in self._trees:
            self._trees[function.module] = _definitions(self._source(function.module))
        line = {"function": function.facts.line, "module": 0}.get(function.facts.kind, -1)
        return self._trees[function.module].get(line)

    def _source(self, module: int) -> list[str]:
        if module not in self._lines:
            project = self._program.project
            try:
                self._lines[module] = source_of(project, project.modules[module]).split("\n")
            except SourceUnavailableError:
                self._lines[module] = []
        return self._lines[module]


def _definitions(lines: list[str]) -> dict[int, Definition | ast.Module]:
    """By line, with the module itself at 0."""
    try:
        # The mark overrules a coding line.
        tree = parse_source("\n".join(lines).encode("utf-8-sig")).tree
    except (UnreadableSource, RecursionError):
        return {}
    return {0: tree} | {n.lineno: n for n in ast.walk(tree) if isinstance(n, Definition)}
