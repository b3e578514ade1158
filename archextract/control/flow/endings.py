"""How a run of statements ends."""

import ast
from typing import Literal

from archextract.control.names import ModuleNames

Ending = Literal["continues", "leaves", "fails"]
"""It leaves by `return`, `break`, `continue` or a clean exit, and fails by an error."""

_EXITS = frozenset({"sys.exit", "exit", "quit", "os._exit"})
_ABORTS = frozenset({"os.abort", "flask.abort", "werkzeug.exceptions.abort", "typing.assert_never"})
_CLEAN_EXIT_CLASSES = frozenset({"SystemExit", "typer.Exit", "click.exceptions.Exit"})
_LAST_WORDS = frozenset({"exit", "quit", "_exit", "abort", "assert_never", "error"})


def ending(statement: ast.stmt, names: ModuleNames) -> Ending:
    """Of one simple statement."""
    kind = type(statement)
    if kind is ast.Return or kind is ast.Break or kind is ast.Continue:
        return "leaves"
    if type(statement) is ast.Raise:
        raised = statement.exc
        cls = raised.func if type(raised) is ast.Call else raised
        if raised and cls and names.dotted(cls) in _CLEAN_EXIT_CLASSES:
            return _exit_status(raised)
        return "fails"
    if type(statement) is ast.Expr and type(statement.value) is ast.Call:
        return _call_ending(statement.value, names)
    return "continues"


def _call_ending(call: ast.Call, names: ModuleNames) -> Ending:
    function = call.func
    if (getattr(function, "attr", None) or getattr(function, "id", None)) not in _LAST_WORDS:
        return "continues"
    name = names.dotted(function)
    if name in names.functions:
        return "continues"
    if name in _EXITS:
        return _exit_status(call)
    is_usage_error = name == "parser.error" and "argparse" in names.imports
    return "fails" if name in _ABORTS or is_usage_error else "continues"


def _exit_status(node: ast.expr) -> Ending:
    if type(node) is not ast.Call:
        return "leaves"
    status = next(iter([*node.args, *(keyword.value for keyword in node.keywords)]), None)
    is_clean = status is None or (type(status) is ast.Constant and not status.value)
    return "leaves" if is_clean else "fails"
