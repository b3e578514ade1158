"""The known ends of a string that is built by `+`, `%`, `format` or an f-string."""

import ast
import re

_PERCENT_FIELD = re.compile(r"%(?:\(\w*\))?[srd]")
_BRACE_FIELD = re.compile(r"\{[^{}]*\}")
_NAME_PART = re.compile(r"[\w.]*")


def built_name(node: ast.expr) -> tuple[str, str] | None:
    """Its prefix and suffix, if it could be a name and some of it is known."""
    parts: list[str] = []
    if isinstance(node, ast.JoinedStr) and len(node.values) > 1:
        parts = [_literal(value) for value in node.values]
    elif isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mod):
        parts = _PERCENT_FIELD.split(_literal(node.left))
    elif isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
        first = node.left
        while isinstance(first, ast.BinOp):
            first = first.left
        parts = [_literal(first), _literal(node.right)]
    elif isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
        parts = _BRACE_FIELD.split(_literal(node.func.value))
    if len(parts) < 2 or not (parts[0] + parts[-1]).strip("_."):
        return None
    return (parts[0], parts[-1]) if _NAME_PART.fullmatch("".join(parts)) else None


def _literal(node: ast.expr) -> str:
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""
