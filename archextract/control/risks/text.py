"""An operation as a short line of text."""

import ast
import copy
from typing import Any

_WIDTH = 60
_DEPTH = 8
_ITEMS = 12


def shortened(node: ast.AST) -> str:
    """Its middle is cut if it is long, for the operation that can fail stands at the end."""
    text = " ".join(ast.unparse(_pruned(node, _DEPTH)).splitlines())
    if len(text) > _WIDTH:
        text = f"{text[: _WIDTH // 2 - 3]}...{text[-_WIDTH // 2 :]}"
    return text.encode(errors="backslashreplace").decode()


def _pruned(node: Any, depth: int) -> Any:
    """Without deep parts and long lists, so that a huge expression costs no more than a small."""
    kind = type(node)
    if kind is list:
        return [_pruned(item, depth) for item in node[:_ITEMS]]
    if kind is ast.Constant and type(node.value) is int and node.value.bit_length() > 256:
        return ast.Constant(...)
    if kind in (ast.Name, ast.Constant, ast.JoinedStr, ast.Lambda):
        return node
    if not getattr(node, "_fields", None):
        return node
    if depth <= 0 and isinstance(node, ast.expr) and kind not in (ast.Slice, ast.Starred):
        return ast.Constant(...)
    clone = copy.copy(node)
    for name in node._fields:
        setattr(clone, name, _pruned(getattr(node, name, None), depth - 1))
    return clone
