"""Attributes, items, operators and strings, as operations."""

import ast

from archextract.ir import operations as op
from archextract.ir.builder import Builder
from archextract.ir.operations import NONE, NOTHING
from archextract.ir.patterns import built_name
from archextract.ir.scopes import LAST_CALL

OPERATORS: dict[type[ast.AST], str] = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.Mult: "mul",
    ast.Div: "truediv",
    ast.Mod: "mod",
    ast.FloorDiv: "floordiv",
    ast.Pow: "pow",
    ast.MatMult: "matmul",
    ast.BitOr: "or",
    ast.BitAnd: "and",
    ast.BitXor: "xor",
    ast.LShift: "lshift",
    ast.RShift: "rshift",
    ast.USub: "neg",
    ast.UAdd: "pos",
    ast.Invert: "invert",
}
_COMPARISONS: dict[type[ast.AST], str] = {
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Is: "is",
    ast.IsNot: "is not",
    ast.In: "in",
    ast.NotIn: "not in",
}


def attribute(builder: Builder, node: ast.Attribute) -> int:
    return read_attribute(builder, builder.value(node.value), node.attr, node)


def read_attribute(
    builder: Builder, source: int, name: str, node: ast.AST, implied: bool = False
) -> int:
    code = builder.code
    if name == "__class__":
        return code.emit(op.TypeOf, node, source)
    variable = builder.loads.get((source, name))
    if variable is None or variable in code.labels:
        written = builder.mangled(name) if name[:2] == "__" else name
        variable = code.emit(op.Attribute, node, source, written, implied)
        code.number(variable, code.terms[source], written)
        if not implied:
            builder.loads[source, name] = variable
    is_known = code.terms[variable] in builder.names.bindings
    return builder.names.reload(variable, node) if is_known else variable


def subscript(builder: Builder, node: ast.Subscript) -> int:
    source, part = builder.value(node.value), node.slice
    if type(part) is not ast.Slice:
        return read_item(builder, source, builder.value(part), node)
    builder.note(part)
    code, bounds = builder.code, _bounds(builder, part)
    variable = code.emit(op.Slice, node, source, *bounds)
    code.number(variable, ":", *[code.terms[each] for each in (source, *bounds)])
    return variable


def read_item(builder: Builder, source: int, index: int, node: ast.AST) -> int:
    code = builder.code
    variable = code.emit(op.Item, node, source, index)
    term = code.number(variable, "[]", code.terms[source], code.terms[index])
    return builder.names.reload(variable, node) if term in builder.names.bindings else variable


def _bounds(builder: Builder, node: ast.Slice) -> list[int]:
    return [
        builder.value(part) if part else NOTHING for part in (node.lower, node.upper, node.step)
    ]


def lone_slice(builder: Builder, node: ast.Slice) -> int:
    """One that is stored to, or that is a part of an index."""
    _bounds(builder, node)
    return builder.code.some_constant(slice(None))


def binary(builder: Builder, node: ast.BinOp) -> int:
    chain = [node]
    while type(chain[-1].left) is ast.BinOp:
        chain.append(chain[-1].left)
        builder.note(chain[-1])
    left = builder.value(chain[-1].left)
    for link in reversed(chain):
        template = builder.code.operations[left]
        if type(link.op) is ast.Mod and type(template) is op.Constant and template.kind == "str":
            left = _percent(builder, link, left)
        else:
            left = operate(builder, OPERATORS[type(link.op)], left, builder.value(link.right), link)
    return as_name(builder, left, node)


def operate(builder: Builder, name: str, left: int, right: int, node: ast.AST) -> int:
    code = builder.code
    variable = code.emit(op.Operator, node, name, left, right)
    code.number(variable, name, code.terms[left], code.terms[right])
    return variable


def as_name(builder: Builder, text: int, node: ast.expr) -> int:
    ends = built_name(node)
    return builder.code.alias(op.Pattern, node, text, *ends) if ends else text


def _percent(builder: Builder, node: ast.BinOp, template: int) -> int:
    text = builder.code.operations[template].value or ""
    fields = text.replace("%%", "").split("%")[1:]
    nodes = [node.right]
    if type(node.right) is ast.Tuple:
        builder.note(node.right)
        nodes = node.right.elts
    parts = [builder.value(part) for part in nodes]
    for field, part, written in zip(fields, parts, nodes, strict=False):
        if field[:1] in ("s", "r"):
            builder.touch("str" if field[0] == "s" else "repr", part, written)
    return builder.code.emit(op.Format, node, (template, *parts))


def unary(builder: Builder, node: ast.UnaryOp) -> int:
    operand = node.operand
    number = operand.value if type(operand) is ast.Constant else None
    if type(node.op) is ast.USub and isinstance(number, int | float):
        builder.note(operand)
        return builder.code.constant(-number)
    value = builder.value(operand)
    if type(node.op) is ast.Not:
        builder.touch("bool", value, operand)
        return builder.code.emit(op.Not, node, value)
    return operate(builder, OPERATORS[type(node.op)], value, NOTHING, node)


def comparison(builder: Builder, node: ast.Compare) -> int:
    left, links = builder.value(node.left), []
    for operator, operand in zip(node.ops, node.comparators, strict=True):
        right = builder.value(operand)
        links.append(compare(builder, _COMPARISONS[type(operator)], left, right, node))
        left = right
    return links[0] if len(links) == 1 else builder.code.emit(op.Logical, node, "and", tuple(links))


def compare(builder: Builder, name: str, left: int, right: int, node: ast.AST) -> int:
    code = builder.code
    variable = code.emit(op.Compare, node, name, left, right)
    code.number(variable, name, code.terms[left], code.terms[right])
    return variable


def formatted(builder: Builder, node: ast.JoinedStr) -> int:
    parts = tuple([builder.value(part) for part in node.values])
    return as_name(builder, builder.code.emit(op.Format, node, parts), node)


def field(builder: Builder, node: ast.FormattedValue) -> int:
    value = builder.value(node.value)
    protocol = {-1: "format", ord("s"): "str"}.get(node.conversion, "repr")
    builder.touch(protocol, value, node.value)
    if node.format_spec:
        builder.value(node.format_spec)
    return value


def named(builder: Builder, node: ast.NamedExpr) -> int:
    builder.note(node.target)
    return builder.names.bind(node.target.id, builder.value(node.value), node)


def awaited(builder: Builder, node: ast.Await) -> int:
    return builder.code.emit(op.Await, node, builder.value(node.value))


def starred(builder: Builder, node: ast.Starred) -> int:
    return builder.code.emit(op.Iterate, node, builder.value(node.value))


def yielded(builder: Builder, node: ast.Yield | ast.YieldFrom) -> int:
    code, scope = builder.code, builder.names.scope
    value = builder.value(node.value) if node.value else NONE
    if type(node) is ast.YieldFrom:
        value = code.emit(op.Iterate, node, value)
    if scope.yields is None:
        scope.yields = []
    scope.yields.append(value)
    variable = builder.names.bindings[LAST_CALL] = code.emit(op.Yield, node, value)
    return variable


def other(builder: Builder, node: ast.expr) -> int:
    """One of a later Python, of which only the parts are understood."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.expr):
            builder.value(child)
    return NOTHING
