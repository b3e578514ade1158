"""The f-strings of Python 3.12 and the t-strings of 3.14.

Each becomes a call with the same expressions on the same lines, and in the tree an f-string again.
"""

import ast
import re
from collections.abc import Iterator
from itertools import groupby

from archextract.sources.dialects.draft import Draft
from archextract.sources.dialects.tokens import Field, Token

_MARKER = "__archrel_joined__"
_ESCAPE = re.compile(r"\\(?:N\{[^{}]*\}|[xuU0-7][\da-fA-F]*|.)", re.DOTALL | re.ASCII)


def rewrite_formatted_strings(draft: Draft) -> None:
    foreign = [run for run in _formatted_runs(draft.tokens) if not _parses(draft.source, run)]
    for run in foreign:
        writer = _Writer(draft.source, run[0].start)
        writer.write_run(run)
        draft.replace_span(run[0].start, run[-1].end, "".join(writer.pieces))
    if foreign:
        draft.finishers.append(_Restore().visit)


def _formatted_runs(tokens: list[Token]) -> Iterator[list[Token]]:
    """Adjacent strings, which Python joins, with an f-string among them."""
    for _, group in groupby(tokens, key=lambda token: token.kind in ("string", "fstring")):
        run = list(group)
        if any(token.parts for token in run):
            yield run


def _parses(source: str, run: list[Token]) -> bool:
    try:
        ast.parse(f"({source[run[0].start : run[-1].end]})", mode="eval")
    except (SyntaxError, ValueError):
        return False
    return True


class _Writer:
    """Writes `marker("text", [(expression), "conversion", spec], ...)`."""

    def __init__(self, source: str, position: int) -> None:
        self.pieces: list[str] = []
        self._source = source
        self._position = position  # the line ends before it are written

    def write_run(self, run: list[Token]) -> None:
        self.pieces.append(f" {_MARKER}(" if self._follows_word(run[0]) else f"{_MARKER}(")
        for token in run:
            self._reach(token.start)
            if token.parts:
                self._write_parts(token.parts, is_raw="r" in token.text[:2].lower())
            else:
                self._copy(token.end)
                self.pieces.append(",")
        self._reach(run[-1].end)
        self.pieces.append(")")

    def _follows_word(self, token: Token) -> bool:
        return self._source[token.start - 1 : token.start].isalnum()

    def _write_parts(self, parts: list[str | Field], is_raw: bool) -> None:
        for part in parts:
            if isinstance(part, str):
                self.pieces.append(f"{part if is_raw else _unescaped(part)!a},")
            else:
                self._write_field(part, is_raw)

    def _write_field(self, field: Field, is_raw: bool) -> None:
        self._reach(field.start)
        self.pieces.append(f"{field.echo!a},[(")
        for run in _formatted_runs(field.tokens):
            self._copy(run[0].start)
            self.write_run(run)
        self._copy(field.tokens[-1].end)
        conversion = field.conversion or ("r" if field.echo and field.spec is None else "")
        self.pieces.append(f"),{conversion!r},")
        if field.spec is not None:
            self.pieces.append(f"{_MARKER}(")
            self._write_parts(field.spec, is_raw)
            self.pieces.append(")")
        self.pieces.append("],")

    def _copy(self, end: int) -> None:
        self.pieces.append(self._source[self._position : end])
        self._position = end

    def _reach(self, position: int) -> None:
        self.pieces.append("\n" * self._source.count("\n", self._position, position))
        self._position = position


def _unescaped(literal: str) -> str:
    return _ESCAPE.sub(lambda escape: ast.literal_eval(f'"{escape[0]}"'), literal)


class _Restore(ast.NodeTransformer):
    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        if not (isinstance(node.func, ast.Name) and node.func.id == _MARKER):
            return node
        values: list[ast.expr] = []
        for is_text, parts in groupby(node.args, key=lambda part: isinstance(part, ast.Constant)):
            if not is_text:
                values += map(_formatted_value, parts)
            elif text := "".join(str(ast.literal_eval(part)) for part in parts):
                values.append(ast.copy_location(ast.Constant(text), node))
        return ast.copy_location(ast.JoinedStr(values), node)


def _formatted_value(part: ast.expr) -> ast.expr:
    match part:
        case ast.List([value, ast.Constant(str() as conversion), *spec]):
            code = ord(conversion[0]) if conversion else -1
            return ast.copy_location(ast.FormattedValue(value, code, next(iter(spec), None)), part)
    return part
