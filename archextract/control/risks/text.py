"""An operation as a short line of text."""

import ast
import copy
from typing import Any

_WIDTH = 60
_DEPTH = 8
_ITEMS = 12


def shortened(node: ast.AST) -> str:
    """Its middle is cut if it is long, for the operation that can fail stands at the end."""
    text = _plain(node, _DEPTH) or " ".join(ast.unparse(_pruned(node, _DEPTH)).splitlines())
    if len(text) > _WIDTH:
        text = f"{text[: _WIDTH // 2 - 3]}...{text[-_WIDTH // 2 :]}"
    return text.encode(errors="backslashreplace").decode()


def _plain(node: Any, depth: int) -> str:
    """Names, attributes, calls and lookups as `ast.unparse` writes them, in a tenth of its time."""
    kind = type(node)
    if kind is ast.Name:
        return str(node.id)
    if kind not in (ast.Attribute, ast.Subscript, ast.Call) or depth <= 0:
        return ""
    owner = _plain(node.func if kind is ast.Call else node.value, depth - 2)
    if kind is ast.Attribute:
        return owner and f"{owner}.{node.attr}"
    if kind is ast.Subscript:
        item = _plain_item(node.slice, depth - 2)
        return owner and item and f"{owner}[{item}]"
    arguments = [_plain_item(argument, depth - 2) for argument in node.args[:_ITEMS]]
    is_plain = owner and all(arguments) and not node.keywords
    return f"{owner}({', '.join(arguments)})" if is_plain else ""


def _plain_item(node: Any, depth: int) -> str:
    if type(node) is not ast.Constant:
        return _plain(node, depth)
    is_small = type(node.value) is int and node.value < 2**64
    return repr(node.value) if is_small or type(node.value) is str else ""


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
