"""`if`, `assert`, `match` and loops, as blocks and edges."""

import ast

from archextract.facts import NOWHERE
from archextract.ir import operations as op
from archextract.ir.builder import Builder, Exit, Onward, is_inert
from archextract.ir.conditions import branch
from archextract.ir.draft import Choice, Compound, Condition, Fork, Loop, Suite
from archextract.ir.expressions import compare, read_attribute
from archextract.ir.hints import last_name
from archextract.ir.narrowing import hint_of, narrow, rebind
from archextract.ir.operations import NOTHING, UNBOUND
from archextract.ir.scopes import LAST_CALL, assigned_names
from archextract.ir.statements import jump
from archextract.ir.targets import assign


def _add_arm(
    builder: Builder, choice: Choice, body: list[ast.stmt], exits: list[Exit]
) -> list[Exit]:
    choice.arms.append(Suite())
    return builder.arm(body, exits, choice.arms[-1])


def if_chain(builder: Builder, node: ast.If) -> Onward:
    choice, ends, runs = builder.choose(Choice("if")), [], builder.runs
    while True:
        builder.cover(node.test)
        taken, rest, condition = branch(builder, node.test)
        choice.conditions.append(condition)
        builder.runs = runs and last_name(node.test) != "TYPE_CHECKING"
        ends += _add_arm(builder, choice, node.body, taken)
        builder.runs = runs
        following = [statement for statement in node.orelse if not is_inert(statement)]
        if len(following) != 1 or type(following[0]) is not ast.If:
            return ends + _add_arm(builder, choice, node.orelse, rest)
        node = following[0]
        builder.note(node)
        builder.open(rest, node)


def assertion(builder: Builder, node: ast.Assert) -> Onward:
    builder.cover(node.test)
    holds, fails, condition = branch(builder, node.test)
    builder.choose(Choice("assert", [condition]))
    builder.open(fails, node)
    if node.msg:
        builder.cover(node.msg)
        builder.value(node.msg)
    builder.code.emit(op.Raise, node, builder.code.free("AssertionError"), True)
    jump(builder, "exit", "raise", "fails")
    return holds


def for_loop(builder: Builder, node: ast.For | ast.AsyncFor) -> Onward:
    builder.cover(node.iter)
    source, protocol = builder.value(node.iter), "iter" if type(node) is ast.For else "aiter"
    element = builder.code.emit(op.Iterate, node.iter, source, protocol)
    head, carried = _open_head(builder, node, [node.target, *node.body])
    entered, done = builder.leave("next", element), builder.leave("done", element, False)
    choice = builder.choose(Choice("loop", [Fork(entered.edge, done.edge)]))
    builder.open([entered], node.body[0])
    assign(builder, node.target, element)
    breaks = _rounds(
        builder, node, choice, Loop(head, NOWHERE, element, [done.edge]), carried, None
    )
    builder.code.amend(element, end=len(builder.code.terms))
    return breaks + builder.arm(node.orelse, [done], Suite(builder.suite.choices))


def while_loop(builder: Builder, node: ast.While) -> Onward:
    test = ast.copy_location(ast.Expr(node.test), node.test)
    head, carried = _open_head(builder, node, [test, *node.body])
    builder.cover(node.test)
    entered, done, condition = branch(builder, node.test)
    choice = builder.choose(Choice("loop", [condition]))
    loop = Loop(head, NOWHERE, NOTHING, [each.edge for each in done])
    breaks = _rounds(builder, node, choice, loop, carried, entered)
    return breaks + builder.arm(node.orelse, done, Suite(builder.suite.choices))


def _open_head(
    builder: Builder, node: ast.stmt, parts: list[ast.AST]
) -> tuple[int, dict[str, int]]:
    """Each name that the loop assigns gets a phi, whose later sources are added at its end."""
    code, names, entering = builder.code, builder.names, builder.leave()
    head, carried = builder.open([entering], node), {}
    for name in assigned_names(parts, builder.walrus_lines):
        source = names.bindings.get(name, UNBOUND)
        if source != UNBOUND or name in names.scope.local_names:
            phi = code.emit(op.Phi, node, (source,), (entering.edge,))
            carried[name] = names.bindings[name] = phi
            code.labels[phi] = name
            if source in names.maybe_unbound:
                names.maybe_unbound.add(phi)
    names.bindings[LAST_CALL] = len(code.terms)  # an earlier round may have assigned anything
    return head, carried


def _rounds(
    builder: Builder,
    node: ast.For | ast.AsyncFor | ast.While,
    choice: Choice,
    loop: Loop,
    carried: dict[str, int],
    entered: Onward,
) -> list[Exit]:
    """Lowers the body, and gives the exits of its `break` statements."""
    code, jumps, edges = builder.code, builder.jumps, builder.draft.edges
    outer = jumps["break"], jumps["continue"]
    jumps["break"], jumps["continue"] = [], []
    choice.arms.append(Suite())
    again = builder.arm(node.body, entered, choice.arms[0]) + jumps["continue"]
    breaks = jumps["break"]
    jumps["break"], jumps["continue"] = outer
    for each in again:
        edges[each.edge].label = edges[each.edge].label or "loop"
    builder.connect(again, loop.head)
    live = [each for each in again if each.is_live]
    for name, phi in carried.items():
        first = code.operations[phi]
        later = [(each.bindings[name], each.edge) for each in live if name in each.bindings]
        sources, arriving = zip((first.sources[0], first.edges[0]), *later, strict=True)
        code.amend(phi, sources=sources, edges=arriving)
    builder.draft.loops.append(loop._replace(end=len(builder.draft.blocks)))
    return breaks


def match(builder: Builder, node: ast.Match) -> Onward:
    choice, ends = builder.choose(Choice("if")), []
    builder.cover(node.subject)
    subject, rest = builder.value(node.subject), [builder.leave()]
    for case in node.cases:
        builder.note(case)
        builder.open_at(rest, case.pattern)
        before = builder.names.bindings.copy()
        test = _capture(builder, case.pattern, subject)
        condition: Condition | None = None
        if _is_irrefutable(case.pattern):
            taken, rest = [builder.leave()], []
        else:
            taken, builder.names.bindings = [builder.leave("true", test)], before
            rest = [builder.leave("false", test, False)]
            condition = Fork(taken[0].edge, rest[0].edge)
            for each, holds in ((taken[0], True), (rest[0], False)):
                narrow(builder.code, each.bindings, test, holds, case.pattern)
        if case.guard:
            builder.open_at(taken, case.guard)
            taken, rejected, guard = branch(builder, case.guard)
            condition = Compound("and", [condition, guard]) if condition else guard
            rest += rejected
        choice.conditions.append(condition)
        ends += _add_arm(builder, choice, case.body, taken)
    if choice.conditions[-1] is None:
        choice.conditions.pop()
    else:
        choice.arms.append(Suite())
    return ends + rest


def _is_irrefutable(pattern: ast.pattern) -> bool:
    if isinstance(pattern, ast.MatchOr):
        return _is_irrefutable(pattern.patterns[-1])
    return isinstance(pattern, ast.MatchAs) and (
        pattern.pattern is None or _is_irrefutable(pattern.pattern)
    )


def _capture(builder: Builder, pattern: ast.pattern, value: int) -> int:
    """Binds the names in a pattern, and gives a test that holds where it matches."""
    code, tests = builder.code, []
    builder.note(pattern)
    if type(pattern) is ast.MatchValue:
        return compare(builder, "==", value, builder.value(pattern.value), pattern)
    if type(pattern) is ast.MatchSingleton:
        return compare(builder, "is", value, code.constant(pattern.value), pattern)
    if type(pattern) is ast.MatchOr:
        options = tuple([_capture(builder, part, value) for part in pattern.patterns])
        return code.emit(op.Logical, pattern, "or", options)
    if type(pattern) is ast.MatchClass:
        classes = builder.value(pattern.cls)
        given = code.free("isinstance"), (value, classes), (), "builtin"
        tests.append(code.emit(op.Invoke, pattern, *given))
        value = code.alias(op.Narrow, pattern, value, "instance", hint_of(code, classes))
        for name, part in zip(pattern.kwd_attrs, pattern.kwd_patterns, strict=True):
            _capture(builder, part, read_attribute(builder, value, name, pattern, implied=True))
    elif type(pattern) is ast.MatchMapping:
        rebind(code, builder.names.bindings, value, "present", pattern)
        tests += [compare(builder, "matches key", builder.value(k), value, k) for k in pattern.keys]
    elif type(pattern) is ast.MatchSequence:
        rebind(code, builder.names.bindings, value, "present", pattern)
        fixed = sum(type(part) is not ast.MatchStar for part in pattern.patterns)
        tests.append(compare(builder, "matches length", code.constant(fixed), value, pattern))
    elif type(pattern) is ast.MatchAs and pattern.pattern:
        tests.append(_capture(builder, pattern.pattern, value))
    for part in getattr(pattern, "patterns", ()):
        _capture(builder, part, NOTHING)
    if captured := getattr(pattern, "name", None) or getattr(pattern, "rest", None):
        builder.names.bind(captured, value if type(pattern) is ast.MatchAs else NOTHING, pattern)
    return tests[0] if len(tests) == 1 else code.emit(op.Logical, pattern, "and", tuple(tests))
