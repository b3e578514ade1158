"""Reads a module of the standard library, and keeps what its classes call on self."""

import ast
import sysconfig
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

from archextract.facts import Fact

_METHODS = (ast.FunctionDef, ast.AsyncFunctionDef)
_ITEM_METHODS = {ast.Load: "__getitem__", ast.Store: "__setitem__", ast.Del: "__delitem__"}


class MethodSummary(Fact, frozen=True):
    used: tuple[str, ...]
    """The attributes that it reads on `self`."""
    prefixes: tuple[str, ...]
    """Of the names that it builds for `getattr`, such as `visit_`."""


class ClassSummary(Fact, frozen=True):
    bases: tuple[str, ...]
    methods: dict[str, MethodSummary]


class ModuleSummary(Fact, frozen=True):
    classes: dict[str, ClassSummary]
    imported: dict[str, str]
    starred: tuple[str, ...]


def source_of(module: str) -> Path | None:
    """Found by path and never by import, so that no file of a project can stand in for it."""
    module = {"collections.abc": "_collections_abc"}.get(module, module)
    stem = Path(sysconfig.get_path("stdlib"), *module.split("."))
    files = (stem / "__init__.py", stem.with_suffix(".py"))
    return next((file for file in files if file.is_file()), None)


@cache
def summarise(module: str, file: Path) -> ModuleSummary:
    package = module if file.name == "__init__.py" else module.rpartition(".")[0]
    classes: dict[str, ClassSummary] = {}
    imported, starred = {}, []
    for statement in _at_top(ast.parse(file.read_bytes()).body):
        if isinstance(statement, ast.ClassDef):
            methods = [each for each in _at_top(statement.body) if isinstance(each, _METHODS)]
            # The first of a name counts, which for a property is its getter.
            summaries = {method.name: _method(method) for method in reversed(methods)}
            bases = tuple(map(ast.unparse, statement.bases))
            classes.setdefault(statement.name, ClassSummary(bases, summaries))
        elif isinstance(statement, ast.ImportFrom):
            source = resolve_name("." * statement.level + (statement.module or ""), package)
            for alias in statement.names:
                if alias.name == "*":
                    starred.append(source)
                else:
                    imported[alias.asname or alias.name] = f"{source}.{alias.name}"
    return ModuleSummary(classes, imported, tuple(starred))


def _at_top(statements: list[Any]) -> Iterator[ast.stmt]:
    """Those of one scope, within its conditions too."""
    for statement in statements:
        yield statement
        if isinstance(statement, ast.If | ast.Try | ast.ExceptHandler | ast.With):
            for part in ("body", "handlers", "orelse"):
                yield from _at_top(getattr(statement, part, []))


def _method(method: ast.AST) -> MethodSummary:
    used, prefixes, builds_names = [], [], False
    pending: list[Any] = [method]
    for node in pending:
        kind = type(node)
        if kind is ast.Name:
            builds_names |= node.id == "getattr"
            continue
        if kind is ast.Attribute and _is_self(node.value):
            used += [node.attr] * (type(node.ctx) is ast.Load)
        elif kind is ast.Subscript and _is_self(node.value):
            used.append(_ITEM_METHODS[type(node.ctx)])
        elif kind in (ast.For, ast.comprehension) and _is_self(node.iter):
            used.append("__iter__")
        elif kind is ast.BinOp and isinstance(text := getattr(node.left, "value", None), str):
            prefixes += [text] * text.isidentifier()
        pending += ast.iter_child_nodes(node)
    return MethodSummary(tuple(dict.fromkeys(used)), tuple(dict.fromkeys(prefixes)) * builds_names)


def _is_self(node: ast.expr) -> bool:
    return type(node) is ast.Name and node.id == "self"
