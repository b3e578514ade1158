"""Loops that try the same work again when it fails."""

import ast
from itertools import filterfalse, islice

from msgspec.structs import replace

from archextract.control.flow.chances import static_truth
from archextract.control.flow.endings import ending
from archextract.control.names import ModuleNames
from archextract.control.protections.decorators import ASSUMED_ATTEMPTS, library_retry, number
from archextract.control.protections.handlers import (
    Try,
    action,
    may_fail,
    statements,
    try_protection,
)
from archextract.control.survey import is_inert
from archextract.facts import HandlerAction, Protection

Loop = ast.For | ast.AsyncFor | ast.While

_RETRY_WORDS = ("attempt", "retr", "tries", "trial", "backoff", "delay", "remaining")
_AFTERMATH = 3
"""So many statements after the loop say what happens when every attempt has failed."""


def retry_loops(
    loop: Loop, siblings: list[ast.stmt], names: ModuleNames
) -> dict[ast.stmt, Protection]:
    """The statements of the loop's body that it retries. `siblings` is the loop's own suite."""
    retried: dict[ast.stmt, Protection] = {}
    for place, statement in enumerate(loop.body):
        protection = None
        if isinstance(statement, Try) and statement.handlers:
            protection = _retried_try(loop, statement, loop.body[place + 1 :], siblings, names)
        elif isinstance(statement, ast.With) and not isinstance(loop, ast.While):
            # tenacity and stamina: `for attempt in Retrying(): with attempt:`
            manager = statement.items[0].context_expr
            if isinstance(manager, ast.Name) and manager.id == getattr(loop.target, "id", None):
                protection = library_retry(loop.iter, names)
        if protection:
            retried[statement] = protection
    return retried


def _retried_try(
    loop: Loop, node: Try, rest: list[ast.stmt], siblings: list[ast.stmt], names: ModuleNames
) -> Protection | None:
    if not (_stops_on_success(loop, node, rest) and _repeats_same_work(loop, node)):
        return None
    plain = try_protection(node, names)
    again = [_goes_round(clause.body, rest, names) for clause in node.handlers]
    if not any(again):
        return None
    handlers = tuple(
        replace(handler, action="recovers") if repeats else handler
        for handler, repeats in zip(plain.handlers, again, strict=True)
    )
    first = again.index(True)
    later = filterfalse(is_inert, loop.orelse + siblings[siblings.index(loop) + 1 :])
    after = list(islice(later, _AFTERMATH))
    exhausted: HandlerAction = "reraises"
    if not may_fail(node.handlers[first].body + rest, names) and not _is_endless(loop):
        exhausted = action(after, handlers[first].catches, names)
    attempts = _attempts(loop, siblings, names)
    return Protection(loop.lineno, "retry", handlers, attempts, exhausted=exhausted)


def _is_endless(loop: Loop) -> bool:
    return isinstance(loop, ast.While) and static_truth(loop.test) is True


def _last(body: list[ast.stmt]) -> ast.stmt | None:
    last = next((s for s in reversed(body) if not is_inert(s)), None)
    return _last(last.body) if isinstance(last, ast.With | ast.AsyncWith) else last


def _stops_on_success(loop: Loop, node: Try, rest: list[ast.stmt]) -> bool:
    success = node.body + node.orelse
    if any(isinstance(_last(body), ast.Return | ast.Break) for body in (success, rest)):
        return True
    if isinstance(loop, ast.While) and not _is_endless(loop):
        tested = _names_in(loop.test)
        assigned = (s.targets[0] for s in success if isinstance(s, ast.Assign))
        annotated = (s.target for s in success if isinstance(s, ast.AnnAssign) and s.value)
        if any(getattr(target, "id", None) in tested for target in (*assigned, *annotated)):
            return _mentions_retry(loop.test)
    header = [loop.test] if isinstance(loop, ast.While) else [loop.target, loop.iter]
    leaves = any(isinstance(s, ast.Return | ast.Break) for s in statements(success + rest))
    return leaves and any(map(_mentions_retry, header))


def _repeats_same_work(loop: Loop, node: Try) -> bool:
    """A loop that tries each of several candidates is a search, not a retry."""
    if isinstance(loop, ast.While):
        drains_a_queue = isinstance(loop.test, ast.Name | ast.Attribute)
        return not drains_a_queue or _mentions_retry(loop.test)
    if _mentions_retry(loop.target):
        return True
    counts = isinstance(loop.iter, ast.Call) and _names_in(loop.iter.func) & {"range", "count"}
    used = set().union(*map(_names_in, node.body))
    return bool(counts or _mentions_retry(loop.iter)) and used.isdisjoint(_names_in(loop.target))


def _goes_round(handler: list[ast.stmt], rest: list[ast.stmt], names: ModuleNames) -> bool:
    if any(isinstance(statement, ast.Continue) for statement in statements(handler)):
        return True
    return all(
        last is None or isinstance(last, ast.Continue) or ending(last, names) == "continues"
        for last in (_last(handler), _last(rest))
    )


def _attempts(loop: Loop, siblings: list[ast.stmt], names: ModuleNames) -> int:
    before = siblings[: siblings.index(loop)]
    if isinstance(loop, ast.While):
        count = _counted_attempts(loop, before, names)
    elif isinstance(source := names.constant(loop.iter), ast.Tuple | ast.List):
        count = len(source.elts)
    elif isinstance(source, ast.Call) and names.dotted(source.func) == "range":
        bounds = [_value(bound, before, names) for bound in source.args]
        known = [bound for bound in bounds if bound is not None]
        is_plain = 0 < len(known) == len(bounds) <= 3 and known[2:] != [0]
        count = len(range(*known)[:1_000_000]) if is_plain else None
    else:
        count = None
    return ASSUMED_ATTEMPTS if count is None else max(1, count)


def _counted_attempts(loop: ast.While, before: list[ast.stmt], names: ModuleNames) -> int | None:
    """From `while tries < 5`, `while tries_left`, or `if tries >= 5: raise` in the body."""
    if isinstance(loop.test, ast.Name):
        return _value(loop.test, before, names)
    tests = loop.test.values if isinstance(loop.test, ast.BoolOp) else [loop.test]
    handlers = [s for t in loop.body if isinstance(t, Try) for h in t.handlers for s in h.body]
    inner = [s.test for s in statements(loop.body + handlers) if isinstance(s, ast.If)]
    for test in tests + inner:
        if isinstance(test, ast.Compare) and len(test.ops) == 1:
            start, end = (_value(side, before, names) for side in (test.left, *test.comparators))
            if start is not None and end is not None:
                inclusive = (ast.LtE, ast.GtE) if test in tests else (ast.Gt, ast.Lt)
                return abs(end - start) + isinstance(test.ops[0], inclusive)
    return None


def _value(node: ast.expr, before: list[ast.stmt], names: ModuleNames) -> int | None:
    """An integer, or a local variable that was set to one before the loop."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        left, right = _value(node.left, before, names), _value(node.right, before, names)
        if left is None or right is None:
            return None
        return left + right if isinstance(node.op, ast.Add) else left - right
    if isinstance(node, ast.Name):
        for statement in reversed(before):
            if isinstance(statement, ast.Assign | ast.AnnAssign) and statement.value:
                targets = getattr(statement, "targets", None) or [
                    getattr(statement, "target", None)
                ]
                if any(getattr(target, "id", None) == node.id for target in targets):
                    return number(statement.value, names)
    return number(node, names)


def _names_in(node: ast.AST) -> set[str]:
    found, pending = set(), [node]
    while pending:
        part = pending.pop()
        if isinstance(part, ast.Name | ast.Attribute):
            found.add(part.id if isinstance(part, ast.Name) else part.attr)
        annotation = getattr(part, "annotation", None)
        pending += [child for child in ast.iter_child_nodes(part) if child is not annotation]
    return found


def _mentions_retry(node: ast.expr) -> bool:
    words = [word for name in _names_in(node) for word in name.lower().split("_")]
    return any(word.startswith(_RETRY_WORDS) for word in words)
