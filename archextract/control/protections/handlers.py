"""What `except` clauses and `contextlib.suppress` catch, and what they do about it."""

import ast
from collections.abc import Iterator, Sequence

from archextract.control.exceptions import CATCH_ALL
from archextract.control.flow.endings import ending
from archextract.control.names import ModuleNames
from archextract.control.protections.classes import named_classes
from archextract.control.protections.surroundings import Surroundings
from archextract.control.risks.keys import argument_of, last_name
from archextract.control.survey import is_inert
from archextract.facts import Handler, HandlerAction, Parameter, Protection

Try = ast.Try | ast.TryStar

_REPORTING = frozenset(
    """print print_exc print_exception pprint echo secho log debug info warn warning error
    exception crit critical fatal capture_exception sleep""".split()  # noqa: SIM905
)
_RERAISING = frozenset({"reraise", "raise_from", "raise_with_traceback", "throw"})


def try_protection(node: Try, scope: Surroundings) -> Protection:
    return Protection(node.lineno, "try", tuple(_handler(c, scope) for c in node.handlers))


def _handler(clause: ast.ExceptHandler, scope: Surroundings) -> Handler:
    caught, parameter = _caught([clause.type], scope)
    acting = [s for s in clause.body if not is_inert(s)]
    is_kept = any(
        last_name(target) in scope.raised_names
        for s in acting
        if isinstance(s, ast.Assign | ast.AnnAssign) and last_name(s.value) == clause.name
        for target in getattr(s, "targets", None) or [getattr(s, "target", None)]
    )
    return Handler(
        clause.lineno,
        caught,
        "reraises" if is_kept else action(acting, caught, scope.names, clause.name),
        _translation(acting, scope),
        _called(acting[-1]) if acting else "",
        parameter,
    )


def suppression(manager: ast.expr, scope: Surroundings) -> Protection | None:
    if type(manager) is not ast.Call or scope.names.dotted(manager.func) != "contextlib.suppress":
        return None
    caught, parameter = _caught(manager.args, scope)
    handler = Handler(manager.lineno, caught, action([], caught, scope.names), parameter=parameter)
    return Protection(manager.lineno, "suppress", (handler,))


def _caught(
    nodes: Sequence[ast.expr | None], scope: Surroundings
) -> tuple[tuple[str, ...], Parameter | None]:
    caught: tuple[str, ...] = ()
    parameter = None
    for node in nodes:
        if node is not None:
            node, parameter = scope.origin(node.value if type(node) is ast.Starred else node)
        caught += named_classes(node, scope.names)
    return caught, parameter if len(nodes) == 1 else None


def _translation(body: list[ast.stmt], scope: Surroundings) -> str:
    """The one class that the handler always raises, if there is one."""
    if not body or type(body[-1]) is not ast.Raise:
        return ""
    raised = set()
    for statement in statements(body):
        if type(statement) is ast.Raise:
            made = scope.origin(statement.exc)[0] if statement.exc else None
            cls = made.func if type(made) is ast.Call else made
            raised.add(scope.names.dotted(cls) if cls else "")
    name = raised.pop()
    return name if not raised and name.rpartition(".")[2].lstrip("_")[:1].isupper() else ""


def action(
    body: list[ast.stmt], caught: tuple[str, ...], names: ModuleNames, error: str | None = None
) -> HandlerAction:
    """`error` is the name that the exception is bound to."""
    if may_fail(body, names):
        return "reraises"
    if CATCH_ALL.isdisjoint(caught) or not _does_nothing(body, names, error):
        return "recovers"
    return "swallows"


def may_fail(body: list[ast.stmt], names: ModuleNames) -> bool:
    """Whether some path raises, or ends the process with an error."""
    return any(
        ending(statement, names) == "fails"
        or _called(statement) in _RERAISING
        or _called(statement) in names.raisers
        for statement in statements(body)
    )


def _does_nothing(body: list[ast.stmt], names: ModuleNames, error: str | None) -> bool:
    """Whether it only passes, logs, notes the error, or gives back a constant."""
    for statement in statements(body):
        if isinstance(statement, ast.Return):
            if not _is_blank(statement.value, error):
                return False
        elif isinstance(statement, ast.Assign | ast.AnnAssign):
            if not (_is_blank(statement.value, error) or _is_message(statement.value)):
                return False
        elif (call := _call_of(statement)) and _called(statement) == "append":
            if not all(_is_blank(item, error) or _is_message(item) for item in call.args):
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


def _is_blank(value: ast.expr | None, error: str | None) -> bool:
    """Made of nothing but constants and the error itself."""
    if isinstance(value, ast.UnaryOp):
        return _is_blank(value.operand, error)
    if isinstance(value, ast.Tuple | ast.List):
        return all(_is_blank(item, error) for item in value.elts)
    if isinstance(value, ast.Dict | ast.JoinedStr):
        return all(_is_blank(item, error) for item in value.values)
    if isinstance(value, ast.FormattedValue | ast.Attribute):
        return _is_blank(value.value, error)
    if isinstance(value, ast.Call):
        if shown := argument_of(value, "str", "repr"):
            return _is_blank(shown, error)
        is_empty = not value.args and not value.keywords
        return is_empty and getattr(value.func, "id", "") in ("set", "dict", "list", "tuple")
    return value is None or isinstance(value, ast.Constant) or last_name(value) == error
