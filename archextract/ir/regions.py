"""`try` and `with`, as regions of blocks whose exceptions meet handlers."""

import ast
import sys

from archextract.ir import operations as op
from archextract.ir.builder import Builder, Exit, Onward
from archextract.ir.draft import Choice, ClauseDraft, RegionDraft, Suite
from archextract.ir.hints import NO_TYPE, last_name
from archextract.ir.narrowing import hint_of
from archextract.ir.scopes import LAST_CALL, Bindings, assigned_names
from archextract.ir.targets import assign

Try = ast.Try | ast.TryStar


def with_statement(builder: Builder, node: ast.With | ast.AsyncWith) -> Onward:
    return _enter(builder, node, node.items)


def _enter(builder: Builder, node: ast.With | ast.AsyncWith, items: list[ast.withitem]) -> Onward:
    if not items:
        exits = builder.run(node.body, None)
        builder.ending = builder.suite.ending
        return exits
    code, item = builder.code, items[0]
    builder.note(item)
    builder.cover(item.context_expr)
    manager = builder.value(item.context_expr)
    entered = code.emit(op.Enter, item.context_expr, manager, type(node) is ast.AsyncWith)
    if item.optional_vars:
        assign(builder, item.optional_vars, entered)
    call = code.operations[manager]
    if type(call) is op.Invoke and builder.imported_name(call.callee) == "contextlib.suppress":
        classes = (*call.arguments, *filter(None, [call.spread])) or (op.NONE,)
        exits = _suppressed(
            builder, node, items[1:], ClauseDraft(item.context_expr.lineno, classes)
        )
    else:
        exits = _enter(builder, node, items[1:])
    code.amend(entered, end=len(code.terms))
    return exits


def _suppressed(
    builder: Builder, node: ast.With | ast.AsyncWith, items: list[ast.withitem], clause: ClauseDraft
) -> Onward:
    entering, swallowed = builder.leave(), builder.leave("suppressed")
    clause.edge = swallowed.edge
    region = _open_region(builder, RegionDraft(clause.line, "suppress", builder.region, 0))
    builder.choose(Choice("suppress", edges=[entering.edge, swallowed.edge], region=builder.region))
    region.clauses.append(clause)
    outer, builder.interrupted = builder.interrupted, []
    builder.open([entering], node.body[0])
    builder.interrupt()
    ends = _enter(builder, node, items)
    ends = [builder.leave()] if ends is None else ends
    seen = _close_region(builder, region, outer)
    return [*ends, _interrupted(builder, swallowed, seen, node)]


def _open_region(builder: Builder, region: RegionDraft) -> RegionDraft:
    region.first = len(builder.code.terms)
    region.blocks = range(len(builder.draft.blocks), 0)
    builder.region = len(builder.draft.regions)
    builder.draft.regions.append(region)
    return region


def _close_region(
    builder: Builder, region: RegionDraft, outer: list[Bindings] | None
) -> list[Bindings]:
    """Gives the bindings with which an exception may leave the body."""
    region.end = len(builder.code.terms)
    region.blocks = range(region.blocks.start, len(builder.draft.blocks))
    seen = builder.interrupted or []
    builder.region, builder.interrupted = region.parent, outer
    if outer is not None:
        outer += seen
    return seen


def _interrupted(builder: Builder, way: Exit, seen: list[Bindings], node: ast.AST) -> Exit:
    """One edge stands for an exception at any statement, so it brings a join of them all."""
    if not seen:
        return way
    count = len(seen)
    joined = builder.names.join(seen, [way.edge] * count, [False] * count, node).copy()
    joined[LAST_CALL] = len(builder.code.terms)
    return Exit(way.edge, joined, way.is_live)


def try_statement(builder: Builder, node: Try) -> Onward:
    if not node.finalbody:
        return _handled(builder, node)
    outer_jumps, outer = builder.jumps, builder.interrupted
    held: dict[str, list[Exit]] = {to: [] for to in outer_jumps}
    builder.jumps, builder.interrupted = held, []
    first = len(builder.code.terms)
    ends = _handled(builder, node)
    if isinstance(jump := node.finalbody[-1], ast.Return | ast.Break | ast.Continue):
        builder.draft.discarding.append((jump.lineno, first, len(builder.code.terms)))
    seen, builder.jumps, builder.interrupted = builder.interrupted, outer_jumps, outer
    if outer is not None:
        outer += seen
    ways = {"": ends, **held}
    arriving = [each for exits in ways.values() for each in exits]
    builder.open(arriving, node.finalbody[0])
    if seen:
        unwinding = Exit(-1, {}, True)
        builder.names.bindings = _interrupted(
            builder, unwinding, [builder.names.bindings, *seen], node.finalbody[0]
        ).bindings
    if not (finished := builder.arm(node.finalbody, None, Suite(builder.suite.choices))):
        return []
    builder.open(finished, node, node.end_lineno or 0)
    return _resume(builder, node, ways)


def _resume(builder: Builder, node: Try, ways: dict[str, list[Exit]]) -> Onward:
    """After `finally`, each way goes on with its own bindings and those that the clause made."""
    after, resumed = builder.names.bindings, []
    onward: list[Exit] = []
    changed = assigned_names(node.finalbody, builder.walrus_lines)
    for to, exits in ways.items():
        if not exits:
            continue
        live = [each for each in exits if each.is_live]
        own = builder.join(live, node) if len(live) > 1 and to != "exit" else exits[0].bindings
        own = live[0].bindings if len(live) == 1 else own
        way = builder.leave(to)
        bindings = own | {key: after[key] for key in (LAST_CALL, *changed) if key in after}
        way = Exit(way.edge, bindings, way.is_live and bool(live))
        (builder.jumps[to] if to else onward).append(way)
        resumed.append((way.edge, [each.edge for each in exits]))
    builder.draft.resumptions.append(resumed)
    return onward


def _handled(builder: Builder, node: Try) -> list[Exit]:
    if not node.handlers:
        return builder.arm(node.body, None, Suite(builder.suite.choices))
    entering = builder.leave("try")
    raised = [builder.leave("except") for _ in node.handlers]
    region = _open_region(builder, RegionDraft(node.lineno, "try", builder.region, 0))
    edges = [each.edge for each in (entering, *raised)]
    choice = builder.choose(Choice("try", arms=[Suite()], edges=edges, region=builder.region))
    outer, builder.interrupted = builder.interrupted, []
    ends = builder.arm(node.body, [entering], choice.arms[0])
    seen = _close_region(builder, region, outer)
    ends = builder.arm(node.orelse, ends, choice.arms[0])
    for handler, way in zip(node.handlers, raised, strict=True):
        choice.arms.append(Suite())
        builder.open([way], handler)
        builder.names.bindings = _interrupted(builder, way, seen, handler).bindings
        finished = _clause(builder, handler, region, way.edge, choice.arms[-1])
        region.clauses[-1].is_star = type(node) is ast.TryStar
        if ends and _always_imports(node, handler):
            finished = [Exit(each.edge, each.bindings, False) for each in finished]
        ends = ends + finished
    return ends


def _clause(
    builder: Builder, handler: ast.ExceptHandler, region: RegionDraft, edge: int, suite: Suite
) -> list[Exit]:
    code, outer = builder.code, builder.caught
    builder.note(handler)
    classes = (builder.value(handler.type),) if handler.type else ()
    if handler.type:
        builder.cover(handler.type)
    hint = hint_of(code, classes[0]) if classes else NO_TYPE
    builder.caught = code.emit(op.Caught, handler, hint)
    clause = ClauseDraft(handler.lineno, classes, builder.caught, edge=edge)
    region.clauses.append(clause)
    if handler.name:
        builder.names.bind(handler.name, builder.caught, handler)
    ends = builder.arm(handler.body, None, suite)
    builder.caught, clause.end, clause.ending = outer, len(code.terms), suite.ending
    if handler.name and builder.names.scope.kind == "function" and not builder.python2:
        for each in ends:
            each.bindings.pop(handler.name, None)
    return ends


def _always_imports(node: Try, handler: ast.ExceptHandler) -> bool:
    """Whether the handler only stands in for an import from the project or the standard library."""
    if not handler.type or last_name(handler.type) not in ("ImportError", "ModuleNotFoundError"):
        return False
    first = node.body[0]
    if type(first) is ast.ImportFrom:
        return first.level > 0 or (first.module or "").partition(".")[0] in sys.stdlib_module_names
    return type(first) is ast.Import and first.names[0].name in sys.stdlib_module_names
