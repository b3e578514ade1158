"""Loops that try the same work again when it fails."""

import ast
from itertools import filterfalse, islice

from msgspec.structs import replace

from archextract.control.flow.chances import static_truth
from archextract.control.flow.endings import ending
from archextract.control.names import ModuleNames
from archextract.control.protections.attempts import Loop, count_attempts
from archextract.control.protections.decorators import library_retry
from archextract.control.protections.handlers import (
    Try,
    action,
    may_fail,
    statements,
    suppression,
    try_protection,
)
from archextract.control.protections.surroundings import Surroundings
from archextract.control.risks.keys import key
from archextract.control.survey import is_inert
from archextract.facts import HandlerAction, Protection

_RETRY_WORDS = ("attempt", "retr", "tries", "trial", "backoff", "delay", "remaining")
_DONE_WORDS = frozenset({"done", "ok", "success", "succeeded", "connected", "sent"})
_AFTERMATH = 3
"""So many statements after the loop say what happens when every attempt has failed."""


def retry_loops(
    loop: Loop, siblings: list[ast.stmt], scope: Surroundings
) -> dict[ast.stmt, Protection]:
    """The statements of the loop's body that it retries. `siblings` is the loop's own suite."""
    retried: dict[ast.stmt, Protection] = {}
    suites: list[tuple[list[ast.stmt], list[ast.stmt]]] = [(loop.body, [])]
    for body, beyond in suites:
        for place, statement in enumerate(body):
            if not isinstance(statement, Try | ast.With | ast.AsyncWith):
                continue
            rest = body[place + 1 :] + beyond
            if protection := _retried(loop, statement, rest, siblings, scope):
                retried[statement] = protection
            elif not isinstance(statement, Try):
                suites.append((statement.body, rest))
    return retried


def _retried(
    loop: Loop,
    node: Try | ast.With | ast.AsyncWith,
    rest: list[ast.stmt],
    siblings: list[ast.stmt],
    scope: Surroundings,
) -> Protection | None:
    names = scope.names
    if isinstance(node, Try):
        plain: Protection | None = try_protection(node, scope)
        success, clauses = node.body + node.orelse, [clause.body for clause in node.handlers]
    else:
        manager = node.items[0].context_expr
        if not isinstance(loop, ast.While) and key(manager) == key(loop.target) != "":
            return library_retry(loop.iter, names)  # `for attempt in Retrying(): with attempt:`
        plain, success, clauses = suppression(manager, scope), node.body, [[]]
    again = [_goes_round(clause, rest, names) for clause in clauses]
    if not (plain and any(again) and _stops_on_success(loop, success, rest)):
        return None
    if not _repeats_same_work(loop, node.body):
        return None
    handlers = tuple(
        replace(handler, action="recovers", raises="") if repeats else handler
        for handler, repeats in zip(plain.handlers, again, strict=True)
    )
    first = again.index(True)
    later = filterfalse(is_inert, loop.orelse + siblings[siblings.index(loop) + 1 :])
    after = list(islice(later, _AFTERMATH))
    has_last_try = _is_same_call(_last(node.body), _last(after))
    exhausted: HandlerAction = "reraises"
    if not (has_last_try or may_fail(clauses[first] + rest, names) or _is_endless(loop)):
        exhausted = action(after, handlers[first].catches, names)
    attempts, parameter = count_attempts(loop, scope, has_last_try)
    return Protection(
        loop.lineno, "retry", handlers, attempts, exhausted=exhausted, parameter=parameter
    )


def _is_same_call(tried: ast.stmt | None, last: ast.stmt | None) -> bool:
    """Whether the loop is followed by one more attempt, outside the `try`."""
    values = [getattr(statement, "value", None) for statement in (tried, last)]
    calls = [value.value if type(value) is ast.Await else value for value in values]
    first, second = (key(call.func) if type(call) is ast.Call else "" for call in calls)
    return first == second != ""


def _is_endless(loop: Loop) -> bool:
    return isinstance(loop, ast.While) and static_truth(loop.test) is True


def _last(body: list[ast.stmt]) -> ast.stmt | None:
    last = next((s for s in reversed(body) if not is_inert(s)), None)
    return _last(last.body) if isinstance(last, ast.With | ast.AsyncWith) else last


def _stops_on_success(loop: Loop, success: list[ast.stmt], rest: list[ast.stmt]) -> bool:
    if any(isinstance(_last(body), ast.Return | ast.Break) for body in (success, rest)):
        return True
    if isinstance(loop, ast.While) and not _is_endless(loop):
        tested = _names_in(loop.test)
        assigned = (s.targets[0] for s in success if isinstance(s, ast.Assign))
        annotated = (s.target for s in success if isinstance(s, ast.AnnAssign) and s.value)
        if any(getattr(target, "id", None) in tested for target in (*assigned, *annotated)):
            return _mentions_retry(loop.test) or not _DONE_WORDS.isdisjoint(tested)
    header = [loop.test] if isinstance(loop, ast.While) else [loop.target, loop.iter]
    leaves = any(isinstance(s, ast.Return | ast.Break) for s in statements(success + rest))
    return leaves and any(map(_mentions_retry, header))


def _repeats_same_work(loop: Loop, work: list[ast.stmt]) -> bool:
    """A loop that tries each of several candidates is a search, not a retry."""
    if isinstance(loop, ast.While):
        drains_a_queue = isinstance(loop.test, ast.Name | ast.Attribute)
        return not drains_a_queue or _mentions_retry(loop.test)
    if _mentions_retry(loop.target):
        return True
    counts = isinstance(loop.iter, ast.Call) and _names_in(loop.iter.func) & {"range", "count"}
    used = set().union(*map(_names_in, work))
    return bool(counts or _mentions_retry(loop.iter)) and used.isdisjoint(_names_in(loop.target))


def _goes_round(handler: list[ast.stmt], rest: list[ast.stmt], names: ModuleNames) -> bool:
    if any(isinstance(statement, ast.Continue) for statement in statements(handler)):
        return True
    return all(
        last is None or isinstance(last, ast.Continue) or ending(last, names) == "continues"
        for last in (_last(handler), _last(rest))
    )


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
