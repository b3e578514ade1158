"""Narrowing: a value that passed a test gets a new variable, which says so."""

import ast
from typing import Any

from archextract.ir import operations as op
from archextract.ir.emitter import Emitter
from archextract.ir.hints import NO_TYPE
from archextract.ir.operations import NONE, NOTHING, Hint, Test
from archextract.ir.scopes import Bindings

_DEEPEST = 4
_PLACES = (op.Attribute, op.Item, op.Invoke, op.Merge, op.Reload, op.Narrow)
"""What can be read again without a local name."""
_EQUAL = {"is": True, "==": True, "is not": False, "!=": False}


def narrow(
    code: Emitter, bindings: Bindings, test: int, holds: bool, node: ast.AST, depth: int = _DEEPEST
) -> None:
    """Reads operations, not syntax, so that a test that was kept in a variable counts too."""
    made = code.root(test)
    kind = type(made)
    if kind is op.Compare:
        _compared(code, bindings, made, holds, node)
    elif kind is op.Not:
        if depth:
            narrow(code, bindings, made.source, not holds, node, depth - 1)
    elif kind is op.Invoke and made.mode == "builtin" and made.arguments:
        name, first = builtin_name(code.operations, made), made.arguments[0]
        if name == "isinstance":
            classes = hint_of(code, made.arguments[-1])
            rebind(code, bindings, first, "instance" if holds else "other", node, classes)
        elif name == "bool" and depth:
            narrow(code, bindings, first, holds, node, depth - 1)
        elif holds and name in ("callable", "hasattr"):
            rebind(code, bindings, first, "present", node)
        elif holds:
            rebind(code, bindings, test, "truthy", node)
            if name == "getattr":
                rebind(code, bindings, first, "present", node)
    else:
        if kind is op.Logical and depth and holds == (made.name == "and"):
            for operand in made.operands:
                narrow(code, bindings, operand, holds, node, depth - 1)
        rebind(code, bindings, test, "truthy" if holds else "falsy", node)


def _compared(
    code: Emitter, bindings: Bindings, comparison: op.Compare, holds: bool, node: ast.AST
) -> None:
    name, left, right = comparison.name, comparison.left, comparison.right
    if name in ("in", "not in"):
        container = code.root(right)
        lists_none = type(container) is op.Collection and NONE in container.items
        if holds == (name == "in"):
            if not lists_none:
                rebind(code, bindings, left, "present", node)
        elif lists_none:
            rebind(code, bindings, left, "present", node)
    if name not in _EQUAL:
        return
    if type(code.operations[left]) is op.Constant:
        left, right = right, left
    is_equal, subject = holds == _EQUAL[name], code.root(left)
    if right == NONE:
        rebind(code, bindings, left, "absent" if is_equal else "present", node)
    elif type(typed := _model(code, subject)) is op.TypeOf:
        if is_equal:
            rebind(code, bindings, typed.source, "instance", node, hint_of(code, right))
    elif is_equal:
        rebind(code, bindings, left, "present", node)


def _model(code: Emitter, operation: Any) -> Any:
    return code.operations[operation.model] if type(operation) is op.Invoke else operation


def rebind(
    code: Emitter,
    bindings: Bindings,
    variable: int,
    test: Test,
    node: ast.AST,
    classes: Hint | None = None,
) -> None:
    terms, made = code.terms, code.operations[variable]
    while type(made) is op.Narrow and variable not in code.labels:
        variable = made.source
        made = code.operations[variable]
    term, name = terms[variable], code.labels.get(variable, "")
    current = bindings.get(name)
    if current is not None and terms[current] == term:
        if test != "falsy":
            bindings[name] = code.alias(op.Narrow, node, current, test, classes)
            code.labels[bindings[name]] = name
        if type(code.operations[term]) is not op.Attribute or test in ("falsy", "absent"):
            return
    elif type(made) not in _PLACES:
        return
    bindings[term] = code.alias(op.Narrow, node, variable, test, classes)


def builtin_name(operations: Any, call: op.Invoke) -> str:
    """That of a built-in function, or of a method of a literal."""
    callee = operations[call.callee]
    return str(getattr(callee, "name", "")) if call.mode == "builtin" else ""


def hint_of(code: Emitter, variable: int, depth: int = _DEEPEST) -> Hint:
    """The classes that a value names, as in `isinstance` and `except`."""
    made, path = code.operations[variable], []
    if variable not in code.labels and depth:
        if type(made) is op.Collection:
            return Hint(NOTHING, (), tuple(hint_of(code, each, depth - 1) for each in made.items))
        if type(made) is op.Operator and made.name == "or":
            sides = hint_of(code, made.left, depth), hint_of(code, made.right, depth)
            return Hint(NOTHING, (), sides)
    if variable == NONE:
        return Hint(NOTHING, ("None",))
    while type(made) is op.Attribute and variable not in code.labels:
        path.append(made.name)
        variable = made.source
        made = code.operations[variable]
    return Hint(variable, tuple(reversed(path))) if variable else NO_TYPE
