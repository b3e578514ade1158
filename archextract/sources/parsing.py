"""Source bytes to a syntax tree, for any Python from 2 to 3.15, with true line numbers."""

import ast
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate

from archextract.project import NotebookCell
from archextract.sources.decoding import decode_source
from archextract.sources.dialects import older
from archextract.sources.dialects.draft import Draft
from archextract.sources.dialects.newer import rewrite_newer
from archextract.sources.dialects.tokens import Untokenizable, count_tokens, tokenize
from archextract.sources.limits import MAX_NESTING, MAX_TOKENS, UnreadableSource
from archextract.sources.notebooks.script import cells_in

_TOO_DEEP = f"nested deeper than the limit of {MAX_NESTING:,} levels"
_PARSER_BYTES_PER_TOKEN = 1000
_CONFLICT = re.compile(r"^<{7} ", re.MULTILINE)
_DIALECTS: tuple[Callable[[Draft], None], ...] = (
    partial(rewrite_newer, any_exception_list=False),
    older.rewrite_python36,
    older.rewrite_python2,
    partial(rewrite_newer, any_exception_list=True),
)


@dataclass(frozen=True)
class Parsed:
    tree: ast.Module
    text: str
    """As decoded, not as rewritten."""
    python2: bool
    cells: tuple[NotebookCell, ...] = ()


def parse_source(content: bytes) -> Parsed:
    """Raises UnreadableSource. A deep tree needs the room that `with_deep_stack` gives."""
    text = decode_source(content)
    cells = cells_in(text)
    return _parse_cells(text, cells) if cells else _parse_text(text)


def _parse_cells(text: str, cells: tuple[NotebookCell, ...]) -> Parsed:
    """As in Jupyter, a cell that does not parse leaves the others as they are."""
    lines, checked = text.split("\n"), []
    ends = [*(cell.line - 2 for cell in cells[1:]), len(lines)]
    for cell, end in zip(cells, ends, strict=True):
        own = slice(cell.line - 1, end)
        try:
            _parse_text("\n".join(lines[own]))
            checked.append(cell)
        except UnreadableSource as error:
            lines[own] = [""] * len(lines[own])
            checked.append(NotebookCell(cell.number, cell.line, str(error)))
    return replace(_parse_text("\n".join(lines)), text=text, cells=tuple(checked))


def _parse_text(text: str) -> Parsed:
    if "\0" in text:
        raise UnreadableSource("binary file")
    if len(text) > MAX_TOKENS and count_tokens(text, MAX_TOKENS) > MAX_TOKENS:
        raise UnreadableSource(f"longer than the limit of {MAX_TOKENS:,} tokens")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return Parsed(_parse(text), text, python2=False)
        except SyntaxError as error:
            first_error = error.with_traceback(None)
        return _parse_foreign(text, first_error)


def _parse_foreign(text: str, error: SyntaxError) -> Parsed:
    try:
        tokens = tokenize(text)
    except Untokenizable:
        raise _refusal(text, error) from None
    for rewrite in _DIALECTS:
        draft, is_python2 = Draft(text, tokens), rewrite is older.rewrite_python2
        try:
            rewrite(draft)
            if not draft.is_changed:
                continue
            tree = _parse(draft.render())
            for finish in draft.finishers:
                finish(tree)
        except SyntaxError as later:
            # The dialect that gets furthest is most likely the file's own.
            error = max(error, later, key=lambda found: found.lineno or 0)
            continue
        if not (is_python2 and older.uses_python3(tree)):
            return Parsed(tree, text, is_python2)
    raise _refusal(text, error)


def _refusal(text: str, error: SyntaxError) -> UnreadableSource:
    if conflict := _CONFLICT.search(text):
        line = text.count("\n", 0, conflict.start()) + 1
        return UnreadableSource(f"unresolved merge conflict at line {line}")
    return UnreadableSource(f"syntax error at line {error.lineno or 1}: {error.msg}")


def _parse(text: str) -> ast.Module:
    try:
        tree = ast.parse(text)
    except RecursionError:
        raise UnreadableSource(_TOO_DEEP) from None
    except MemoryError as error:
        if _is_parser_overflow(text, error):
            raise UnreadableSource(_TOO_DEEP) from None
        raise
    except ValueError as error:  # how some versions report a bad escape in an f-string
        raise SyntaxError(str(error)) from None
    if _is_too_deep(tree, text):
        raise UnreadableSource(_TOO_DEEP)
    return tree


def _is_parser_overflow(text: str, error: MemoryError) -> bool:
    """Python 3.11 says no more than MemoryError, so see whether memory is short at all."""
    if "too complex" in str(error):
        return True
    try:
        bytes(_PARSER_BYTES_PER_TOKEN * min(len(text), MAX_TOKENS))  # reserved, never touched
    except MemoryError:
        return False
    return True


def _is_too_deep(tree: ast.Module, text: str) -> bool:
    """Nodes with too little text to reach the limit are not entered, which is nearly all."""
    offsets = [0, *accumulate(map(len, map(str.lstrip, text.split("\n"))))]
    pending: list[tuple[ast.AST, int]] = [(tree, 0)]
    while pending:
        node, depth = pending.pop()
        if depth > MAX_NESTING:
            return True
        if isinstance(node, (ast.stmt, ast.expr)):
            decorators = getattr(node, "decorator_list", None)
            first = (decorators[0] if decorators else node).lineno
            last = min(node.end_lineno or node.lineno, len(offsets) - 1)
            if first == last:
                size = (node.end_col_offset or 0) - node.col_offset
            else:
                size = offsets[last] - offsets[min(first, last) - 1]
            if depth + 2 * size < MAX_NESTING:
                continue
        pending += [(child, depth + 1) for child in ast.iter_child_nodes(node)]
    return False
