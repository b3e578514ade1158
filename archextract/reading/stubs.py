"""Overload stubs are annotations in the form of definitions: no run ever executes one."""

import ast

from archextract.ir.hints import last_name

_BLOCKS = ("body", "orelse", "finalbody")


def drop_overload_stubs(tree: ast.Module) -> None:
    pending: list[ast.AST] = [tree]
    for node in pending:
        for field in _BLOCKS:
            block = getattr(node, field, None)
            if isinstance(block, list) and block:
                kept = [statement for statement in block if not _is_stub(statement)]
                block[:] = kept or [ast.copy_location(ast.Pass(), block[0])]
                pending += kept


def _is_stub(statement: ast.stmt) -> bool:
    return (
        isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef)
        and any(last_name(decorator) == "overload" for decorator in statement.decorator_list)
        and all(isinstance(line, ast.Expr | ast.Pass | ast.Raise) for line in statement.body)
    )
