"""Statements that neither branch nor jump."""

import ast
from collections.abc import Callable
from typing import Any

from archextract.control.flow.expressions import Expressions
from archextract.control.survey import defaults


def assign(expressions: Expressions, target: ast.expr, value: ast.expr | None) -> None:
    expressions.run(target)
    expressions.risks.assign(target, value)


def _assignment(expressions: Expressions, node: ast.Assign) -> None:
    expressions.run(node.value)
    for target in node.targets:
        assign(expressions, target, node.value)


def _annotated(expressions: Expressions, node: ast.AnnAssign) -> None:
    if node.value:
        expressions.run(node.value)
        assign(expressions, node.target, node.value)


def _augmented(expressions: Expressions, node: ast.AugAssign) -> None:
    expressions.risks.updating(node.target)
    expressions.run(node.target)
    expressions.run(node.value)
    expressions.risks.update(node)


def _deletion(expressions: Expressions, node: ast.Delete) -> None:
    for target in node.targets:
        expressions.run(target)
        expressions.risks.delete(target)


def _definition(expressions: Expressions, node: ast.FunctionDef | ast.AsyncFunctionDef) -> None:
    for part in (*node.decorator_list, *defaults(node.args)):
        expressions.run(part)
    expressions.risks.define(node)


SIMPLE: dict[type, Callable[[Expressions, Any], None]] = {
    ast.Assign: _assignment,
    ast.AnnAssign: _annotated,
    ast.AugAssign: _augmented,
    ast.Delete: _deletion,
    ast.FunctionDef: _definition,
    ast.AsyncFunctionDef: _definition,
}
