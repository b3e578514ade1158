"""Tests, and the expressions that branch."""

import ast
from typing import Literal, NamedTuple

from msgspec.structs import replace

from archextract.ir import operations as op
from archextract.ir.builder import Builder, Exit
from archextract.ir.draft import Choice, Compound, Condition, Fork
from archextract.ir.hints import last_name
from archextract.ir.narrowing import narrow


class Outcomes(NamedTuple):
    true: list[Exit]
    false: list[Exit]
    condition: Condition


def branch(builder: Builder, node: ast.expr, negated: bool = False) -> Outcomes:
    if type(node) is ast.UnaryOp and type(node.op) is ast.Not:
        builder.note(node)
        false, true, inner = branch(builder, node.operand, not negated)
        return Outcomes(true, false, Compound("not", [inner]))
    if type(node) is not ast.BoolOp:
        return fork(builder, builder.value(node), node, negated)
    builder.note(node)
    is_and = type(node.op) is ast.And
    whole = Compound("and" if is_and else "or", [])
    decided: list[Exit] = []
    going: list[Exit] = []
    for place, operand in enumerate(node.values):
        if place:
            builder.open_at(going, operand)
        true, false, part = branch(builder, operand, negated)
        whole.parts.append(part)
        going = true if is_and else false
        decided += false if is_and else true
    return Outcomes(going, decided, whole) if is_and else Outcomes(decided, going, whole)


def fork(builder: Builder, test: int, node: ast.AST, negated: bool = False) -> Outcomes:
    """Ends the block with one simple test. Under a `not`, the labels are those of the whole."""
    builder.touch("bool", test, node)
    true = builder.leave("false" if negated else "true", test, True)
    false = builder.leave("true" if negated else "false", test, False)
    if type(node) is ast.Constant:
        if node.value:
            false = replace(false, is_live=False)
        else:
            true = replace(true, is_live=False)
    else:
        narrow(builder.code, true.bindings, test, True, node)
        narrow(builder.code, false.bindings, test, False, node)
    return Outcomes([true], [false], Fork(true.edge, false.edge, _fixed_outcome(node)))


def _fixed_outcome(test: ast.AST) -> Literal["", "true", "false", "script", "import"]:
    if type(test) is ast.Constant:
        return "true" if test.value else "false"
    if isinstance(test, ast.Name | ast.Attribute):
        return "false" if last_name(test) == "TYPE_CHECKING" else ""
    if type(test) is not ast.Compare or len(test.ops) != 1:
        return ""
    name, text = test.left, test.comparators[0]
    if type(name) is ast.Constant:
        name, text = text, name
    if type(name) is not ast.Name or name.id != "__name__":
        return ""
    options = text.elts if isinstance(text, ast.Tuple | ast.List | ast.Set) else [text]
    if not any(type(option) is ast.Constant and option.value == "__main__" for option in options):
        return ""
    return "script" if type(test.ops[0]) in (ast.Eq, ast.In, ast.Is) else "import"


def rejoin(builder: Builder, exits: list[Exit], node: ast.expr) -> None:
    builder.open(exits, node, node.end_lineno or node.lineno)


def boolean(builder: Builder, node: ast.BoolOp) -> int:
    code, is_and = builder.code, type(node.op) is ast.And
    whole = Compound("and" if is_and else "or", [])
    decided: list[Exit] = []
    operands = []
    for place, operand in enumerate(node.values[:-1], 1):
        value = builder.value(operand)
        true, false, part = fork(builder, value, operand)
        whole.parts.append(part)
        if type(code.operations[value]) not in (op.Compare, op.Not):
            value = code.alias(op.Narrow, operand, value, "falsy" if is_and else "truthy")
        operands.append(value)
        decided += false if is_and else true
        builder.open_at(true if is_and else false, node.values[place])
    operands.append(builder.value(node.values[-1]))
    whole.parts.append(None)
    builder.choose(Choice("even", [whole]))
    rejoin(builder, [*decided, builder.leave()], node)
    return code.emit(op.Logical, node, whole.operator, tuple(operands))


def conditional(builder: Builder, node: ast.IfExp) -> int:
    choice, ends, values = builder.choose(Choice("even")), [], []
    link: ast.expr = node
    while type(link) is ast.IfExp:
        if link is not node:
            builder.note(link)
        true, false, condition = branch(builder, link.test)
        choice.conditions.append(condition)
        builder.open_at(true, link.body)
        values.append(builder.value(link.body))
        ends.append(builder.leave())
        builder.open_at(false, link.orelse)
        link = link.orelse
    values.append(builder.value(link))
    ends.append(builder.leave())
    rejoin(builder, ends, node)
    return builder.code.emit(op.Phi, node, tuple(values), tuple(end.edge for end in ends))
