"""Lowers a syntax tree to the intermediate form. This is the only walk over the tree."""

import ast
from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop
from typing import NamedTuple

from archextract.facts import NOWHERE
from archextract.ir import (
    branches,
    calls,
    conditions,
    definitions,
    displays,
    expressions,
    regions,
    statements,
)
from archextract.ir import operations as op
from archextract.ir.builder import Builder, Exit, ExpressionRule, StatementRule
from archextract.ir.code import Code, Signature
from archextract.ir.draft import FunctionDraft
from archextract.ir.hints import read_hint
from archextract.ir.operations import NONE
from archextract.ir.scopes import Bindings, Body, Scope, assigned_names
from archextract.ir.signatures import class_shape, is_abstract, origins, receiver_of

_EXPRESSIONS: dict[type, ExpressionRule] = defaultdict(lambda: expressions.other) | {
    ast.Attribute: expressions.attribute,
    ast.Subscript: expressions.subscript,
    ast.Slice: expressions.lone_slice,
    ast.BinOp: expressions.binary,
    ast.UnaryOp: expressions.unary,
    ast.Compare: expressions.comparison,
    ast.JoinedStr: expressions.formatted,
    ast.FormattedValue: expressions.field,
    ast.NamedExpr: expressions.named,
    ast.Await: expressions.awaited,
    ast.Starred: expressions.starred,
    ast.Yield: expressions.yielded,
    ast.YieldFrom: expressions.yielded,
    ast.Call: calls.call,
    ast.BoolOp: conditions.boolean,
    ast.IfExp: conditions.conditional,
    ast.Lambda: definitions.define,
    ast.List: displays.sequence,
    ast.Tuple: displays.sequence,
    ast.Set: displays.sequence,
    ast.Dict: displays.mapping,
    ast.ListComp: displays.comprehension,
    ast.SetComp: displays.comprehension,
    ast.DictComp: displays.comprehension,
    ast.GeneratorExp: displays.comprehension,
}
_STATEMENTS: dict[type, StatementRule] = defaultdict(lambda: statements.other) | {
    ast.Expr: statements.expression,
    ast.Assign: statements.assignment,
    ast.AnnAssign: statements.annotated,
    ast.AugAssign: statements.augmented,
    ast.Delete: statements.deletion,
    ast.Return: statements.returning,
    ast.Raise: statements.raising,
    ast.Break: statements.leaving_loop,
    ast.Continue: statements.leaving_loop,
    ast.Import: statements.importing,
    ast.ImportFrom: statements.importing,
    ast.Global: statements.outer_names,
    ast.Nonlocal: statements.outer_names,
    ast.FunctionDef: definitions.function,
    ast.AsyncFunctionDef: definitions.function,
    ast.ClassDef: definitions.class_definition,
    ast.If: branches.if_chain,
    ast.Assert: branches.assertion,
    ast.Match: branches.match,
    ast.For: branches.for_loop,
    ast.AsyncFor: branches.for_loop,
    ast.While: branches.while_loop,
    ast.With: regions.with_statement,
    ast.AsyncWith: regions.with_statement,
    ast.Try: regions.try_statement,
    ast.TryStar: regions.try_statement,
}
_ANY_LINE = range(2**31)


class Lowered(NamedTuple):
    code: Code
    functions: list[FunctionDraft]
    """The module's top-level code, then every def and lambda in source order."""


def lower(
    tree: ast.Module, walrus_lines: Sequence[int] = _ANY_LINE, python2: bool = False
) -> Lowered:
    """Knowing which lines hold a `:=` only saves time."""
    builder = Builder(_EXPRESSIONS, _STATEMENTS, walrus_lines, python2)
    code, names, found = builder.code, builder.names, builder.found
    final = _lower_module(builder, tree)
    drafts, signatures = [builder.draft], [Signature(0, builder.draft.end)]
    while found.bodies:
        code.function = len(drafts)
        signatures.append(_lower_function(builder, heappop(found.bodies)))
        drafts.append(builder.draft)
    names.bindings = {}
    classes = tuple(class_shape(builder, draft) for draft in found.classes)
    for variable, names.scope, annotation in found.late_hints:
        code.amend(variable, hint=read_hint(annotation, names.load_late))
    names.scope = names.module
    aliases = {
        variable: read_hint(node, names.load_late) for variable, node in found.aliases.items()
    }
    exported = {name: names.global_view(name) for name in list(names.module.history)}
    names.close_views(final)
    operations = code.operations
    labels = {
        variable: name
        for variable, name in code.labels.items()
        if type(made := operations[variable]) is not op.Narrow or made.test == "bound"
    }
    lowered = Code(
        tuple(operations),
        tuple(code.terms),
        code.spans(),
        labels,
        tuple(signatures),
        classes,
        exported,
        aliases,
        None if found.listed is None else tuple(found.listed),
        tuple(found.star_imports),
        bool(found.name_uses),
    )
    return Lowered(lowered, drafts)


def lines_with_walrus(text: str) -> list[int]:
    lines = text.split("\n") if ":=" in text else []
    return [number for number, line in enumerate(lines, 1) if ":=" in line]


def lines_of(node: ast.Module | ast.stmt | ast.expr) -> tuple[int, int]:
    if isinstance(node, ast.Module):
        return 1, (node.body[-1].end_lineno or 1) if node.body else 1
    return node.lineno, node.end_lineno or node.lineno


def _lower_module(builder: Builder, tree: ast.Module) -> Bindings:
    """Gives the bindings that the module leaves behind."""
    builder.begin(FunctionDraft(tree, "<module>", NOWHERE), *lines_of(tree))
    ends = builder.arm(tree.body, None, builder.suite)
    live = [each for each in ends if each.is_live] or ends
    final = builder.names.bindings
    if live:
        final = builder.join(live, tree.body[-1]) if len(live) > 1 else live[0].bindings
    builder.finish(ends)
    return final


def _lower_function(builder: Builder, body: Body) -> Signature:
    code, names, node, scope = builder.code, builder.names, body.node, body.scope
    arguments, outer = node.args, scope.parent
    assert outer is not None
    parameters = definitions.parameters(arguments)
    code.amend(body.reference, target=code.function)
    names.scope, names.bindings = outer, {}
    annotations = [(place, each.annotation) for place, each in enumerate(parameters)]
    hints = tuple((i, read_hint(hint, names.load_late)) for i, hint in annotations if hint)
    result = getattr(node, "returns", None)
    result_hint = read_hint(result, names.load_late) if result else None

    names.scope = scope
    builder.begin(FunctionDraft(node, scope.prefix[:-1], body.parent), *lines_of(node))
    first, earlier_uses = len(code.terms), len(builder.found.name_uses)
    for position, parameter in enumerate(parameters):
        names.bind(parameter.arg, code.emit(op.Parameter, parameter, position), parameter)
    receiver = receiver_of(builder, node) if outer.kind == "class" else ""
    scope.receiver = first if receiver else NOWHERE
    scope.local_names = builder.draft.local_names = {parameter.arg for parameter in parameters}
    builder.finish(_lower_body(builder, node, scope))

    operations, name = code.operations, getattr(node, "name", "")
    own = range(first, first + len(parameters) - bool(arguments.vararg) - bool(arguments.kwarg))
    returns = origins(code, [operations[each].value for each in scope.exits], first)
    used_as_names = origins(code, builder.found.name_uses[earlier_uses:], first)
    return Signature(
        first,
        len(operations),
        tuple(parameter.arg for parameter in parameters),
        len(arguments.posonlyargs) + len(arguments.args),
        len(arguments.posonlyargs),
        arguments.vararg is not None,
        arguments.kwarg is not None,
        body.defaults,
        hints,
        result_hint,
        tuple(scope.exits),
        tuple(variable for variable in returns if variable not in own and variable != NONE),
        tuple(variable - first for variable in returns if variable in own),
        None if scope.yields is None else tuple(scope.yields),
        outer.cls if outer.kind == "class" else NOWHERE,
        receiver,
        is_abstract(node),
        bool(receiver)
        and any(type(each) is op.Attribute and each.name == name for each in operations[first:]),
        tuple(variable - first for variable in used_as_names if variable in own),
        body.decorators,
        isinstance(node, ast.AsyncFunctionDef),
    )


def _lower_body(
    builder: Builder, node: ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda, scope: Scope
) -> list[Exit]:
    code = builder.code
    if isinstance(node, ast.Lambda):
        builder.cover(node.body)
        scope.exits.append(code.emit(op.Return, node.body, builder.value(node.body)))
        return [builder.leave("return")]
    scope.local_names.update(assigned_names(node.body, builder.walrus_lines))
    ends = builder.run(node.body, None)
    ends = [builder.leave()] if ends is None else ends
    last = node.end_lineno or 0
    end = ast.Pass(lineno=last, col_offset=0, end_lineno=last, end_col_offset=0)
    for each in ends:
        if each.is_live:
            code.block = builder.draft.edges[each.edge].source
            scope.exits.append(code.emit(op.Return, end, NONE, True, each.edge))
    return ends
