"""Annotations and base classes, as hints."""

import ast
import warnings
from collections.abc import Callable

from archextract.facts import NOWHERE
from archextract.ir.operations import NOTHING, Hint

NO_TYPE = Hint(NOWHERE)
NONE_HINT = Hint(NOTHING, ("None",))
LITERAL = Hint(NOTHING, ("Literal",))
ELLIPSIS = Hint(NOTHING, ("...",))
_DEEPEST = 8


def read_hint(node: ast.expr, load: Callable[[str], int], depth: int = 0) -> Hint:
    if depth > _DEEPEST:
        return NO_TYPE
    if isinstance(node, ast.Constant):
        if not isinstance(node.value, str):
            return NONE_HINT if node.value is None else LITERAL
        quoted = _parse(node.value)
        return read_hint(quoted, load, depth + 1) if quoted else NO_TYPE
    if isinstance(node, ast.BinOp | ast.Tuple | ast.List):
        return Hint(NOTHING, (), tuple(read_hint(n, load, depth + 1) for n in _members(node)))
    arguments: list[ast.expr] = []
    if isinstance(node, ast.Subscript):
        arguments = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
        node = node.value
        if last_name(node) == "Literal":
            return LITERAL
        if last_name(node) == "Annotated":
            arguments = arguments[:1]
    path: list[str] = []
    while isinstance(node, ast.Attribute):
        path.append(node.attr)
        node = node.value
    head = load(node.id) if isinstance(node, ast.Name) else NOTHING
    if head == NOTHING:
        return NO_TYPE
    hints = tuple(read_hint(a, load, depth + 1) for a in arguments if not _is_ellipsis(a))
    repeated = (ELLIPSIS,) if arguments and _is_ellipsis(arguments[-1]) else ()
    return Hint(head, tuple(reversed(path)), hints + repeated)


def last_name(node: ast.expr) -> str:
    """The last part of a dotted name, which may be called."""
    if type(node) is ast.Call:
        node = node.func
    if type(node) is ast.Name:
        return node.id
    return node.attr if type(node) is ast.Attribute else ""


def _is_ellipsis(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and node.value is Ellipsis


def _members(node: ast.expr) -> list[ast.expr]:
    if isinstance(node, ast.Tuple | ast.List):
        return node.elts
    members = []
    while isinstance(node, ast.BinOp):
        members.append(node.right)
        node = node.left
    return [node, *reversed(members)]


def _parse(text: str) -> ast.expr | None:
    if text.isidentifier():
        return ast.Name(text)
    if len(text) > 500:
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(f"({text})", mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None
