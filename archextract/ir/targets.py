"""The targets of assignments, as operations."""

import ast

from archextract.facts import NOWHERE
from archextract.ir import operations as op
from archextract.ir.builder import Builder
from archextract.ir.operations import NOTHING


def assign(builder: Builder, target: ast.expr, value: int, whole: ast.AST | None = None) -> None:
    """`whole` is the statement, where an unpacking should be shown with its right side."""
    builder.note(target)
    if type(target) is ast.Name:
        builder.names.bind(target.id, value, target)
    elif type(target) is ast.Attribute:
        set_attribute(builder, builder.value(target.value), target.attr, value, target)
    elif type(target) is ast.Subscript:
        owner, index = builder.value(target.value), builder.value(target.slice)
        if type(target.slice) is ast.Slice:
            builder.code.emit(op.SetItem, target, owner, index, builder.iterate(value, target))
        else:
            set_item(builder, owner, index, value, target)
    elif isinstance(target, ast.Tuple | ast.List):
        _unpack(builder, target, value, whole or target)


def set_attribute(builder: Builder, owner: int, name: str, value: int, node: ast.AST) -> None:
    code, scope, name = builder.code, builder.names.scope, builder.mangled(name)
    if code.terms[owner] == scope.receiver:
        builder.found.classes[scope.cls].fields[name] = None
    store = code.emit(op.SetAttribute, node, owner, name, value)
    builder.names.bindings[code.number(store, code.terms[owner], name)] = store


def set_item(builder: Builder, owner: int, index: int, value: int, node: ast.AST) -> None:
    code = builder.code
    store = code.emit(op.SetItem, node, owner, index, value)
    builder.names.bindings[code.number(store, "[]", code.terms[owner], code.terms[index])] = store


def _unpack(builder: Builder, target: ast.Tuple | ast.List, value: int, node: ast.AST) -> None:
    code, parts = builder.code, target.elts
    source = code.operations[value]
    is_listed = type(source) is op.Collection and source.size == len(source.items)
    known = source.items if is_listed and source.form in ("list", "tuple") else ()
    count = sum(type(part) is not ast.Starred for part in parts)
    if len(known) != len(parts) or count != len(parts):
        code.emit(op.Unpack, node, value, count, count != len(parts))
    position = 0
    for index, part in enumerate(parts):
        if type(part) is ast.Starred:
            builder.note(part)
            start = code.constant(position)
            rest = code.emit(op.Slice, part, value, start, NOTHING, NOTHING, True)
            assign(builder, part.value, rest)
            position = max(len(known) - len(parts) + index + 1, 0) if known else NOWHERE
            continue
        if 0 <= position < len(known):
            assign(builder, part, known[position])
        else:
            assign(builder, part, builder.iterate(value, target, "iter", position))
        position += position != NOWHERE
