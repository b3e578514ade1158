"""Questions about one function's syntax tree that a worksheet needs answered."""

import ast
from collections.abc import Iterator

_SCOPES = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda | ast.ClassDef


def own_nodes(scope: ast.AST) -> Iterator[list[ast.AST]]:
    """For each node outside inner functions, the nodes from `scope` down to it."""
    pending = [[scope, statement] for statement in reversed(getattr(scope, "body", []))]
    while pending:
        yield (trail := pending.pop())
        if not isinstance(trail[-1], _SCOPES):
            pending += ([*trail, child] for child in reversed([*ast.iter_child_nodes(trail[-1])]))


def last_name(node: ast.AST) -> str:
    return getattr(node, "attr", None) or getattr(node, "id", "")


def lines_of(node: ast.AST) -> range:
    first = getattr(node, "lineno", 0)
    return range(first, getattr(node, "end_lineno", first) + 1)
