"""The retry decorators of libraries, and what the project's own are given."""

import ast
from typing import NamedTuple

from archextract.control.names import ModuleNames
from archextract.control.protections.classes import evident_classes, named_classes
from archextract.control.risks.keys import last_name
from archextract.facts import NOWHERE, Argument, Handler, Protection

ASSUMED_ATTEMPTS = 3
"""For a retry with no limit, or with one that the source does not state."""


class _Signature(NamedTuple):
    """Where a library takes the classes and the limit: a keyword, and a position if it has one."""

    classes: tuple[str, int | None]
    limit: tuple[str, int | None]
    default_attempts: int = ASSUMED_ATTEMPTS


_TENACITY = _Signature(("retry", None), ("stop", None))
_RETRY = _Signature(("exceptions", 0), ("tries", 1))
_STAMINA = _Signature(("on", 0), ("attempts", 1), 10)
_LIBRARIES = {
    "tenacity.retry": _TENACITY,
    "tenacity.Retrying": _TENACITY,
    "tenacity.AsyncRetrying": _TENACITY,
    "backoff.on_exception": _Signature(("exception", 1), ("max_tries", None)),
    "retry.retry": _RETRY,
    "retry.api.retry": _RETRY,
    "reretry.retry": _RETRY,
    "retrying.retry": _Signature(("retry_on_exception", None), ("stop_max_attempt_number", None)),
    "stamina.retry": _STAMINA,
    "stamina.retry_context": _STAMINA,
}


def decorator_retry(decorators: list[ast.expr], names: ModuleNames) -> Protection | None:
    return next(filter(None, (library_retry(node, names) for node in decorators)), None)


def decorator_arguments(decorators: list[ast.expr], names: ModuleNames) -> tuple[Argument, ...]:
    found = []
    for call in map(names.constant, decorators):
        if type(call) is ast.Call:
            owner = names.dotted(call.func).rpartition(".")[2]
            given = [("", place, value) for place, value in enumerate(call.args)]
            given += [(keyword.arg or "", NOWHERE, keyword.value) for keyword in call.keywords]
            for name, place, value in given:
                count, classes = number(value, names), evident_classes(value, names)
                if type(value) is ast.Tuple or last_name(value).lstrip("_")[:1].isupper():
                    classes = named_classes(value, names)
                if classes or count is not None:
                    found.append(Argument(owner, name, place, count, classes))
    return tuple(found)


def library_retry(use: ast.expr, names: ModuleNames) -> Protection | None:
    node = names.constant(use)
    signature = _LIBRARIES.get(names.dotted(node.func if isinstance(node, ast.Call) else node))
    if signature is None:
        return None
    classes, limit = _argument(node, *signature.classes), _argument(node, *signature.limit)
    caught = ("Exception",) if classes is None else _retried_classes(classes, names)
    attempts = signature.default_attempts if limit is None else _limit(limit, names)
    handlers: tuple[Handler, ...] = (Handler(use.lineno, caught, "recovers"),)
    if spared := _spared_classes(classes, names):
        others = Handler(use.lineno, ("Exception",), "recovers")
        handlers = (Handler(use.lineno, spared, "reraises"), others)
    return Protection(use.lineno, "retry", handlers, attempts or ASSUMED_ATTEMPTS)


def number(node: ast.expr, names: ModuleNames) -> int | None:
    """The value of an integer literal, or of a constant that names one."""
    value = names.constant(node)
    if isinstance(value, ast.Constant) and type(value.value) is int and value.value < 2**31:
        return value.value
    return None


def _argument(call: ast.expr, keyword: str, position: int | None) -> ast.expr | None:
    if not isinstance(call, ast.Call):
        return None
    if position is not None and position < len(call.args):
        return call.args[position]
    return next((given.value for given in call.keywords if given.arg == keyword), None)


def _limit(node: ast.expr, names: ModuleNames) -> int | None:
    node = names.constant(node)
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitOr):
        return _limit(node.left, names) or _limit(node.right, names)
    if isinstance(node, ast.Call) and names.dotted(node.func).endswith("stop_after_attempt"):
        count = _argument(node, "max_attempt_number", 0)
        return number(count, names) if count else None
    return number(node, names)


def _spared_classes(node: ast.expr | None, names: ModuleNames) -> tuple[str, ...]:
    if isinstance(node, ast.Call) and names.dotted(node.func).endswith("if_not_exception_type"):
        return named_classes(_argument(node, "exception_types", 0), names)
    return ()


def _retried_classes(node: ast.expr, names: ModuleNames) -> tuple[str, ...]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitOr):
        return _retried_classes(node.left, names) + _retried_classes(node.right, names)
    if not isinstance(node, ast.Call):
        return named_classes(node, names)
    if names.dotted(node.func).endswith("retry_if_exception_type"):
        classes = _argument(node, "exception_types", 0)
        return named_classes(classes, names) if classes else ("Exception",)
    # A predicate decides, so no class is sure to be retried.
    return ()
