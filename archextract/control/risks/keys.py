"""Keys, by which two spellings of one simple expression are known to be the same.

The key of an expression contains the keys of its parts, so an assignment finds all that it
outdates by a search for substrings.
"""

import ast
import re
from functools import lru_cache
from typing import Any

_MAX_DEPTH = 6
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")


def key(node: Any, depth: int = _MAX_DEPTH) -> str:
    """Empty for an expression that is too involved to have one."""
    kind = type(node)
    if kind is ast.Name:
        return f"<{node.id}>"
    if kind is ast.Constant:
        return hex(node.value) if type(node.value) is int else repr(node.value)
    if not depth:
        return ""
    if kind is ast.Attribute:
        owner = key(node.value, depth - 1)
        return owner and f"{owner}.{node.attr};"
    if kind is ast.NamedExpr:
        return key(node.target)
    if kind is ast.Subscript:
        return _joined("[]", [node.value, node.slice], depth)
    if kind is ast.Call and not node.keywords:
        return _joined("()", [node.func, *node.args], depth)
    if kind is ast.BinOp:
        return _joined(type(node.op).__name__, [node.left, node.right], depth)
    if kind is ast.UnaryOp:
        return _joined(type(node.op).__name__, [node.operand], depth)
    return _joined(",", node.elts, depth) if kind is ast.Tuple else ""


def variable(name: str) -> str:
    return f"<{name}>"


def difference(left: ast.expr, right: ast.expr) -> str:
    return _joined("Sub", [left, right], _MAX_DEPTH)


def _joined(operator: str, parts: list[ast.expr], depth: int) -> str:
    keys = [key(part, depth - 1) for part in parts]
    return f"{operator}({' '.join(keys)})" if all(keys) else ""


def last_name(node: Any) -> str:
    """`c` for `a.b.c`; empty for anything but a name or an attribute."""
    kind = type(node)
    return node.id if kind is ast.Name else node.attr if kind is ast.Attribute else ""


@lru_cache(maxsize=4096)
def last_word(name: str) -> str:
    """`dir` for `output_dir` and for `OutputDir2`."""
    words = _WORD.findall(name)
    return words[-1].lower() if words else ""


def integer(node: Any) -> int | None:
    if type(node) is ast.Constant:
        return node.value if type(node.value) is int else None
    if type(node) is ast.UnaryOp and type(node.op) is ast.USub:
        value = node.operand.value if type(node.operand) is ast.Constant else None
        return -value if type(value) is int else None
    return None


def with_offset(node: ast.expr) -> tuple[ast.expr, int]:
    """`i + 1` as (i, 1)."""
    if type(node) is ast.BinOp and type(node.op) in (ast.Add, ast.Sub):
        right, left = integer(node.right), integer(node.left)
        if right is not None:
            return node.left, right if type(node.op) is ast.Add else -right
        if left is not None and type(node.op) is ast.Add:
            return node.right, left
    return node, 0


def argument_of(node: ast.expr, *functions: str) -> ast.expr | None:
    """The first argument, if the node calls one of these built-ins."""
    if type(node) is ast.Call and node.args and getattr(node.func, "id", None) in functions:
        return node.args[0]
    return None


def receiver_of(node: ast.expr, *methods: str) -> ast.expr | None:
    """The object, if the node calls one of these methods."""
    if type(node) is ast.Call and type(node.func) is ast.Attribute and node.func.attr in methods:
        return node.func.value
    return None
