"""Lists, dicts and comprehensions, as operations."""

import ast

from archextract.facts import NOWHERE
from archextract.ir import operations as op
from archextract.ir.builder import Builder, Exit
from archextract.ir.conditions import branch, rejoin
from archextract.ir.draft import Choice, Fork, Loop
from archextract.ir.operations import NOTHING, Form
from archextract.ir.scopes import LAST_CALL, assigned_names
from archextract.ir.targets import assign

Comprehension = ast.ListComp | ast.SetComp | ast.GeneratorExp | ast.DictComp

_MOST_CONSTANTS = 64
"""A longer display is a table, whose constants are not told apart."""
_FORMS: dict[type, Form] = {
    ast.List: "list",
    ast.ListComp: "list",
    ast.Tuple: "tuple",
    ast.Set: "set",
    ast.SetComp: "set",
    ast.DictComp: "dict",
    ast.GeneratorExp: "generator",
}


def _entry(builder: Builder, node: ast.expr, count: int) -> int:
    if count <= _MOST_CONSTANTS or type(node) is not ast.Constant:
        return builder.value(node)
    builder.note(node)
    return builder.code.some_constant(node.value)


def sequence(builder: Builder, node: ast.List | ast.Tuple | ast.Set) -> int:
    code, count, form = builder.code, len(node.elts), _FORMS[type(node)]
    items = [_entry(builder, part, count) for part in node.elts]
    spreads = tuple(
        code.operations[item].source
        for item, part in zip(items, node.elts, strict=True)
        if type(part) is ast.Starred
    )
    kept = tuple(dict.fromkeys(items) if count > _MOST_CONSTANTS else items)
    variable = code.emit(
        op.Collection, node, form, kept, NOWHERE if spreads else count, (), spreads
    )
    if form == "tuple" and count <= _MOST_CONSTANTS:
        code.number(variable, ",", *[code.terms[item] for item in items])
    return variable


def mapping(builder: Builder, node: ast.Dict) -> int:
    count = len(node.keys)
    keyed: dict[int, int] = {}
    loose, spreads = [], []
    for key_node, value_node in zip(node.keys, node.values, strict=True):
        key = NOTHING if key_node is None else _entry(builder, key_node, count)
        value = _entry(builder, value_node, count)
        if key_node is None:
            spreads.append(value)
            loose.append(any_item(builder, value, node))
        elif count > _MOST_CONSTANTS and key in keyed:
            loose.append(value)
        else:
            keyed[key] = value
    items = (*keyed.values(), *dict.fromkeys(loose))
    size = NOWHERE if spreads else count
    return builder.code.emit(op.Collection, node, "dict", items, size, tuple(keyed), tuple(spreads))


def any_item(builder: Builder, source: int, node: ast.expr) -> int:
    return builder.code.emit(op.Item, node, source, NOTHING)


def comprehension(builder: Builder, node: Comprehension) -> int:
    code, names = builder.code, builder.names
    scope, history = names.scope, names.scope.history
    heads: list[tuple[int, int, Exit]] = []
    before = names.bindings
    for clause in node.generators:
        builder.note(clause)
        source = builder.value(clause.iter)
        element = code.emit(op.Iterate, clause.iter, source, "aiter" if clause.is_async else "iter")
        before = before if heads else names.bindings
        head = builder.open([builder.leave()], clause.iter)
        entered, done = builder.leave("next", element), builder.leave("done", element, False)
        builder.choose(Choice("loop", [Fork(entered.edge, done.edge)]))
        if heads:
            builder.connect([done], heads[-1][0])
        heads.append((head, element, done))
        builder.open([entered], clause.target)
        scope.history, outer_names, scope.outer_names = {}, scope.outer_names, {}
        assign(builder, clause.target, element)  # these names are the comprehension's own
        scope.history, scope.outer_names = history, outer_names
        for condition in clause.ifs:
            builder.cover(condition)
            true, false, tested = branch(builder, condition)
            builder.choose(Choice("even", [tested]))
            builder.connect(false, head)
            builder.open(true, condition, condition.end_lineno or 0)
    results = [node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt]
    block = builder.draft.blocks[code.block]
    if len(node.generators[-1].ifs) and block.first == len(code.terms):
        block.first_line = block.last_line = results[0].lineno
    builder.cover(results[-1])
    *keys, item = [builder.value(result) for result in results]
    builder.connect([builder.leave("loop")], heads[-1][0])
    inside, end = names.bindings, len(builder.draft.blocks)
    builder.draft.loops += [Loop(h, end, each, [done.edge]) for h, each, done in reversed(heads)]
    rejoin(builder, [heads[0][2]], node)
    kept = assigned_names([node], builder.walrus_lines)
    names.bindings = before | {key: inside[key] for key in (LAST_CALL, *kept) if key in inside}
    filtered = len(heads) > 1 or bool(node.generators[0].ifs)
    fields = (item,), NOWHERE, tuple(keys), (), heads[0][1], filtered
    return code.emit(op.Collection, node, _FORMS[type(node)], *fields)
