"""Whether an exception that was caught is why its run exited, or answered 500.

The recorder names the suspects. The source tells which `except` took each, and whether that handler
gave up or carried on.
"""

import ast
import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

from archrel.tracing.journals import Ending, Suspect
from archrel.tracing.recorder.failures import AT_BORDER, WHILE_HANDLING
from archrel.tracing.recorder.journal import FAILED, REFUSED

_CATCH_ALL = {"Exception", "BaseException"}
_SERVER_ERROR = re.compile(r"(?i)\b500\b|_500|server_?error")
_Scope = ast.FunctionDef | ast.AsyncFunctionDef | ast.Module
_Simple = ast.Return | ast.Raise | ast.Expr


class Catchers:
    def __init__(self) -> None:
        self._trees: dict[str, ast.Module | None] = {}
        self._verdicts: dict[tuple[object, ...], bool] = {}

    def settle(self, ending: Ending) -> Ending:
        """The ending with its cause, if one of its suspects is."""
        if ending.failures:
            return ending
        for suspect in ending.suspects:
            key = (ending.outcome, suspect.path, suspect.line, suspect.link, *suspect.names)
            if key not in self._verdicts:
                self._verdicts[key] = self._is_cause(suspect, exited=ending.outcome == REFUSED)
            if self._verdicts[key]:
                return Ending(FAILED, ending.status, [suspect.failure])
        return ending

    def _is_cause(self, suspect: Suspect, exited: bool) -> bool:
        tree = self._tree(suspect.path)
        if tree is None:
            return False
        path = list(_path_to(tree, suspect.line))
        scope = max(n for n, (node, _) in enumerate(path) if isinstance(node, _Scope))
        for depth in range(len(path) - 1, scope, -1):
            handler = _taker(*path[depth], suspect.names)
            if handler is None or _only_reraises(handler):
                continue
            if not exited and _SERVER_ERROR.search(ast.unparse(handler)):
                return True
            if not _caught_names(handler) & _CATCH_ALL:
                return False
            return suspect.link == WHILE_HANDLING or _gives_up(handler, path[scope:depth])
        return suspect.link == AT_BORDER

    def _tree(self, path: str) -> ast.Module | None:
        if path not in self._trees:
            try:
                with warnings.catch_warnings(action="ignore"):
                    self._trees[path] = ast.parse(Path(path).read_bytes())
            except (OSError, SyntaxError, ValueError, RecursionError):
                self._trees[path] = None
        return self._trees[path]


def _path_to(node: ast.AST, line: int) -> Iterator[tuple[ast.AST, Sequence[ast.stmt]]]:
    """The statements around a line, outermost first, each with its block from that line on."""
    parts = [node, *getattr(node, "handlers", ()), *getattr(node, "cases", ())]
    for block in (
        getattr(part, name, ()) for part in parts for name in ("body", "orelse", "finalbody")
    ):
        for place, inner in enumerate(block):
            if inner.lineno <= line <= inner.end_lineno:
                yield node, block[place:]
                yield from _path_to(inner, line)
                return
    yield node, ()


def _taker(
    node: ast.AST, rest: Sequence[ast.stmt], names: Sequence[str]
) -> ast.ExceptHandler | None:
    if not (isinstance(node, ast.Try | ast.TryStar) and rest and rest[0] in node.body):
        return None
    return next((h for h in node.handlers if _caught_names(h).intersection(names)), None)


def _caught_names(handler: ast.ExceptHandler) -> set[str]:
    if handler.type is None:
        return _CATCH_ALL
    classes = handler.type.elts if isinstance(handler.type, ast.Tuple) else [handler.type]
    return {ast.unparse(named).rpartition(".")[2] for named in classes}


def _only_reraises(handler: ast.ExceptHandler) -> bool:
    last = handler.body[-1]
    if not isinstance(last, ast.Raise) or (last.exc and ast.unparse(last.exc) != handler.name):
        return False
    # `if debug: raise` is often written the other way round.
    return not any(isinstance(node, ast.Return) or _is_exit(node) for node in ast.walk(handler))


def _is_exit(node: ast.AST) -> bool:
    return isinstance(node, ast.Call) and "exit" in ast.unparse(node.func).lower()


def _gives_up(
    handler: ast.ExceptHandler, around: Sequence[tuple[ast.AST, Sequence[ast.stmt]]]
) -> bool:
    """It leaves its function, or the way out follows at once, or it sets the status."""
    inside = [node for statement in handler.body for node in ast.walk(statement)]
    if any(isinstance(node, ast.Return | ast.Raise) for node in inside):
        return True
    later = [statement for _, block in reversed(around) for statement in block[1:]]
    in_loop = any(isinstance(node, ast.For | ast.While) for node, _ in around)
    if later and not in_loop and isinstance(later[0], _Simple) and _leaves(later[0]):
        return not _is_call_of_more_work(later[0])
    marks = {
        ast.unparse(target)
        for node in inside
        if isinstance(node, ast.Assign | ast.AugAssign) and _is_status(node.value)
        for target in (node.targets if isinstance(node, ast.Assign) else [node.target])
    }
    marks |= {
        ast.unparse(node.value)
        for node in inside
        if isinstance(node, ast.Attribute) and node.attr in ("append", "add")
    }
    return any(
        _reads(statement.test if isinstance(statement, ast.If) else statement, marks)
        for statement in later
        if isinstance(statement, _Simple | ast.If) and _leaves(statement)
    )


def _is_status(value: ast.expr) -> bool:
    """A number, a truth value or a named constant, and so no fallback such as `None` or `{}`."""
    if isinstance(value, ast.Constant):
        return isinstance(value.value, int)
    return ast.unparse(value).rpartition(".")[2].isupper()


def _is_call_of_more_work(way_out: ast.stmt) -> bool:
    """As `return run(arguments)` is, whose status says nothing of the handler before it."""
    return any(isinstance(node, ast.Call) and not _is_exit(node) for node in ast.walk(way_out))


def _leaves(statement: ast.stmt) -> bool:
    return any(isinstance(n, ast.Return | ast.Raise) or _is_exit(n) for n in ast.walk(statement))


def _reads(node: ast.AST, names: set[str]) -> bool:
    named = (inner for inner in ast.walk(node) if isinstance(inner, ast.Name | ast.Attribute))
    return any(ast.unparse(inner) in names for inner in named)
