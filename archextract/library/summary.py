"""Reads a module of the standard library with astroid, and keeps what its classes call on self."""

import ast
import sysconfig
from functools import cache
from pathlib import Path
from typing import Any

from archextract.facts import Fact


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
    from astroid import MANAGER, nodes
    from astroid.rebuilder import TreeRebuilder

    # astroid's full build infers through every import, which takes five times as long.
    is_package = file.name == "__init__.py"
    tree = TreeRebuilder(MANAGER).visit_module(
        ast.parse(file.read_bytes()), module, str(file), is_package
    )
    imported, starred = {}, []
    for statement in tree.nodes_of_class(nodes.ImportFrom, skip_klass=nodes.FunctionDef):
        source = tree.relative_to_absolute_name(statement.modname, statement.level or 0)
        source = source if statement.level else statement.modname
        for name, alias in statement.names:
            if name == "*":
                starred.append(source)
            else:
                imported[alias or name] = f"{source}.{name}"
    classes = {
        name: ClassSummary(
            tuple(definition.basenames),
            {method.name: _method(method, nodes) for method in definition.mymethods()},
        )
        for name, (definition, *_) in tree.locals.items()
        if isinstance(definition, nodes.ClassDef)
    }
    return ModuleSummary(classes, imported, tuple(starred))


_ON_SELF = {"Subscript": "__getitem__", "For": "__iter__", "Comprehension": "__iter__"}


def _method(method: Any, nodes: Any) -> MethodSummary:
    used, builds_names = [], False
    for name in method.nodes_of_class(nodes.Name):
        builds_names |= name.name == "getattr"
        if name.name != "self":
            continue
        parent = name.parent
        if isinstance(parent, nodes.Attribute):
            used.append(parent.attrname)
        elif isinstance(parent, nodes.Subscript) and parent.ctx.name != "Load":
            used.append("__setitem__" if parent.ctx.name == "Store" else "__delitem__")
        elif type(parent).__name__ in _ON_SELF:
            used.append(_ON_SELF[type(parent).__name__])
    sums = method.nodes_of_class(nodes.BinOp) if builds_names else ()
    starts = (total.left.value for total in sums if isinstance(total.left, nodes.Const))
    prefixes = [text for text in starts if isinstance(text, str) and text.isidentifier()]
    return MethodSummary(tuple(dict.fromkeys(used)), tuple(dict.fromkeys(prefixes)))
