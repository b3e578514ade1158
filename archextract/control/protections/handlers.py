"""What `except` clauses and `contextlib.suppress` catch, and what they do about it."""

import ast
from collections.abc import Iterator

from archextract.control.exceptions import CATCH_ALL
from archextract.control.flow.endings import ending
from archextract.control.names import ModuleNames
from archextract.control.survey import is_inert
from archextract.facts import Handler, HandlerAction, Protection

Try = ast.Try | ast.TryStar

_REPORTING = frozenset(
    """print print_exc print_exception pprint echo secho log debug info warn warning error
    exception crit critical fatal capture_exception sleep""".split()  # noqa: SIM905
)
_RERAISING = frozenset({"reraise", "raise_from", "raise_with_traceback", "throw"})
_MAX_NESTED_TUPLES = 4


def try_protection(node: Try, names: ModuleNames) -> Protection:
    handlers = []
    for clause in node.handlers:
        caught = caught_classes(clause.type, names)
        handlers.append(Handler(clause.lineno, caught, action(clause.body, caught, names)))
    return Protection(node.lineno, "try", tuple(handlers))


def suppression(manager: ast.expr, names: ModuleNames) -> Protection | None:
    if type(manager) is not ast.Call or names.dotted(manager.func) != "contextlib.suppress":
        return None
    caught = tuple(name for argument in manager.args for name in caught_classes(argument, names))
    handler = Handler(manager.lineno, caught, action([], caught, names))
    return Protection(manager.lineno, "suppress", (handler,))


def caught_classes(node: ast.expr | None, names: ModuleNames, depth: int = 0) -> tuple[str, ...]:
    if node is None:
        return ("BaseException",)
    value = names.constant(node.value if isinstance(node, ast.Starred) else node)
    parts: list[ast.expr] = []
    if isinstance(value, ast.Tuple | ast.List | ast.Set):
        parts = value.elts
    elif isinstance(value, ast.BinOp):
        parts = [value.left, value.right]
    else:
        return (names.dotted(value) or names.dotted(node) or "?",)
    if depth > _MAX_NESTED_TUPLES:
        return ("?",)
    return tuple(name for part in parts for name in caught_classes(part, names, depth + 1))


def action(body: list[ast.stmt], caught: tuple[str, ...], names: ModuleNames) -> HandlerAction:
    if may_fail(body, names):
        return "reraises"
    if CATCH_ALL.isdisjoint(caught) or not does_nothing(body, names):
        return "recovers"
    return "swallows"


def may_fail(body: list[ast.stmt], names: ModuleNames) -> bool:
    """Whether some path raises, or ends the process with an error."""
    return any(
        ending(statement, names) == "fails" or _called(statement) in _RERAISING
        for statement in statements(body)
    )


def does_nothing(body: list[ast.stmt], names: ModuleNames) -> bool:
    """Whether it only passes, logs, or gives back a constant."""
    for statement in statements(body):
        if isinstance(statement, ast.Return):
            if not _is_blank(statement.value):
                return False
        elif isinstance(statement, ast.Assign | ast.AnnAssign):
            if not (_is_blank(statement.value) or _is_message(statement.value)):
                return False
        elif not (
            is_inert(statement)
            or isinstance(statement, ast.If | ast.Import | ast.ImportFrom | ast.AugAssign)
            or ending(statement, names) == "leaves"
            or _is_report(statement, names)
        ):
            return False
    return True


def statements(body: list[ast.stmt]) -> Iterator[ast.stmt]:
    """Those that run as part of the body, without definitions' bodies and inner handlers."""
    pending = list(body)
    while pending:
        statement = pending.pop()
        yield statement
        if isinstance(statement, ast.Match):
            pending += [inner for case in statement.cases for inner in case.body]
        elif not isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            for part in ("body", "orelse", "finalbody"):
                pending += getattr(statement, part, ())


def _call_of(statement: ast.stmt) -> ast.Call | None:
    value = statement.value if isinstance(statement, ast.Expr) else None
    value = value.value if isinstance(value, ast.Await) else value
    return value if isinstance(value, ast.Call) else None


def _called(statement: ast.stmt) -> str:
    call = _call_of(statement)
    return str(getattr(call.func, "attr", None) or getattr(call.func, "id", "")) if call else ""


def _is_report(statement: ast.stmt, names: ModuleNames) -> bool:
    call, name = _call_of(statement), _called(statement).strip("_")
    if call is None:
        return False
    is_stream = names.dotted(call.func).startswith(("sys.stderr.", "sys.stdout."))
    return is_stream or name in _REPORTING or name.startswith("log_")


def _is_message(value: ast.expr | None) -> bool:
    """Text that is put together for the log."""
    if isinstance(value, ast.BinOp):
        return isinstance(value.left, ast.Constant) and isinstance(value.left.value, str)
    if isinstance(value, ast.Call):
        return getattr(value.func, "attr", "") in ("format", "format_exc", "exc_info")
    return isinstance(value, ast.JoinedStr)


def _is_blank(value: ast.expr | None) -> bool:
    if isinstance(value, ast.UnaryOp):
        return _is_blank(value.operand)
    if isinstance(value, ast.Tuple | ast.List):
        return all(map(_is_blank, value.elts))
    if isinstance(value, ast.Dict):
        return not value.keys
    if isinstance(value, ast.Call):
        is_empty = not value.args and not value.keywords
        return is_empty and getattr(value.func, "id", "") in ("set", "dict", "list", "tuple")
    return value is None or isinstance(value, ast.Constant)
