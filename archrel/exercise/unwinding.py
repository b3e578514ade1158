"""Follows an exception up one chain of calls, frame by frame, to where it ends."""

import ast
import builtins
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from archextract.exceptions.catching import Lineages, catches
from archextract.program import Call
from archrel.exercise.choosing import Definition, Sources
from archrel.exercise.syntax import last_name, lines_of, own_nodes
from reports.analysis.result import HandlerResult
from reports.analysis.study import Study
from reports.exercise.material import Clause, Frame, Listing, Outcome, Witness

_MOST_FRAMES, _MOST_CHAINS = 5, 300
_WHOLE_CALLER, _HANDLER_LINES = 12, 6
_EXITS = ("exit", "_exit", "quit")

Chain = Sequence[tuple[int, int]]
"""Functions and their lines, from the one that fails upwards."""


class _UnclearError(Exception):
    """The source alone does not say what a frame does with the exception."""


class Unwinder:
    def __init__(self, study: Study, sources: Sources) -> None:
        self._results, self._sources = study.analysis.functions, sources
        self._lineages = study.program.lineages
        self._entries = {entry.function: entry for entry in study.analysis.entries}
        self._callers: defaultdict[int, list[Call]] = defaultdict(list)
        # A wrapper may handle the exception, and a worksheet does not show it.
        self._wrapped = {c.callee for c in study.program.calls if c.resolution == "wrapped"}
        for call in sorted(study.program.calls, key=lambda c: -self._results[c.caller].usage):
            if call.resolution in ("value", "annotation") and not call.indirect:
                self._callers[call.callee].append(call)

    def frames(self, function: int, witness: Witness) -> tuple[Frame, ...] | None:
        """Up the shortest chain that ends in a handler or at an entry point.

        A function that is an entry point itself stands alone only if no caller gives such a chain.
        """
        chains: list[Chain] = [[(function, witness.line)]]
        alone = None
        for chain in chains:
            try:
                frames = tuple(self._unwind(chain, witness))
            except _UnclearError:
                continue
            if frames[-1].leaves_as is None or (frames[-1].entry and len(chain) > 1):
                return frames
            alone = frames if frames[-1].entry else alone
            if len(chain) < _MOST_FRAMES and len(chains) < _MOST_CHAINS:
                seen = {index for index, _ in chain}
                calls = (call for call in self._callers[chain[-1][0]] if call.caller not in seen)
                chains += ([*chain, (call.caller, call.line)] for call in calls)
        return alone

    def _unwind(self, chain: Chain, witness: Witness) -> Iterator[Frame]:
        current: str | None = witness.raises
        for position, (index, line) in enumerate(chain):
            result, tree = self._results[index], self._sources.tree(index)
            if tree is None or current is None or index in self._wrapped or _is_generator(tree):
                raise _UnclearError
            callee = self._sources.tree(chain[position - 1][0]) if position else None
            trail = _trail_to(tree, line, isinstance(callee, ast.AsyncFunctionDef))
            if position == 1 and isinstance(callee, Definition):
                _check_argument(trail[-1], callee, witness.parameter)
            arrives_as = current
            clauses, current = _through_handlers(trail, result.handlers, current, self._lineages)
            entry = self._entries.get(result.id)
            listing = self._listing(index, trail, is_whole=position == 0)
            yield Frame(listing, line, arrives_as, clauses, current, entry.kind if entry else None)

    def _listing(self, index: int, trail: Sequence[ast.AST], is_whole: bool) -> Listing:
        """A long caller is cut down to the call, what encloses it, and the handlers."""
        result = self._results[index]
        is_short = result.kind != "module" and result.end_line - result.line < _WHOLE_CALLER
        shown = [*lines_of(trail[-1])[:_HANDLER_LINES]]
        for parent, child in pairwise(trail):
            if hasattr(parent, "lineno") and child not in getattr(parent, "orelse", ()):
                shown.append(lines_of(parent).start)
            if isinstance(parent, ast.Try) and child in parent.body:
                for clause in parent.handlers:
                    shown += [*lines_of(clause)[:_HANDLER_LINES], *_last_lines(clause)]
        listing = self._sources.listing(index, None if is_whole or is_short else shown)
        if listing is None:
            raise _UnclearError
        return listing


def _last_lines(clause: ast.ExceptHandler) -> range:
    """A handler's last statement shows whether it raises again."""
    return lines_of(clause.body[-1])[:_HANDLER_LINES]


def _is_generator(tree: ast.AST) -> bool:
    return any(isinstance(trail[-1], ast.Yield | ast.YieldFrom) for trail in own_nodes(tree))


def _trail_to(tree: ast.AST, line: int, must_await: bool) -> list[ast.AST]:
    """From the function down to its innermost statement on the line."""
    here = [trail for trail in own_nodes(tree) if line in lines_of(trail[-1])]
    statements = [trail for trail in here if isinstance(trail[-1], ast.stmt)]
    is_awaited = any(isinstance(trail[-1], ast.Await) for trail in here)
    if not statements or (must_await and not is_awaited):
        raise _UnclearError
    return max(statements, key=len)


def _check_argument(statement: ast.AST, callee: Definition, parameter: str | None) -> None:
    """A caller that writes the argument out, or leaves it to its default, cannot pass the input."""
    names = [a.arg for a in (*callee.args.posonlyargs, *callee.args.args)]
    names = names[names[:1] in (["self"], ["cls"]) :]
    for call in ast.walk(statement) if parameter not in (None, "self") else ():
        if isinstance(call, ast.Call) and last_name(call.func) == callee.name:
            given = dict(zip(names, call.args, strict=False)) | {
                k.arg: k.value for k in call.keywords
            }
            if _is_written_out(given.get(parameter or "")):
                raise _UnclearError


def _is_written_out(argument: ast.expr | None) -> bool:
    if argument is None or isinstance(argument, ast.Dict | ast.List | ast.Tuple | ast.JoinedStr):
        return True
    return not any(isinstance(node, ast.Name) for node in ast.walk(argument))


def _through_handlers(
    trail: Sequence[ast.AST], known: Sequence[HandlerResult], exception: str, lineages: Lineages
) -> tuple[tuple[Clause, ...], str | None]:
    """The clauses that are tried, innermost first, and the class that leaves, if one does."""
    by_line, clauses = {handler.line: handler for handler in known}, []
    met = {lines_of(node).start for node in trail if isinstance(node, ast.With | ast.TryStar)}
    if any(handler.attempts > 1 or handler.line in met for handler in known):
        raise _UnclearError
    for parent, child in reversed(list(pairwise(trail))):
        if isinstance(parent, ast.TryStar):
            raise _UnclearError
        for clause in (
            parent.handlers if isinstance(parent, ast.Try) and child in parent.body else ()
        ):
            if (handler := by_line.get(clause.lineno)) is None:
                raise _UnclearError
            takes = catches(handler.catches, exception, lineages)
            if not takes and any(name.endswith(exception) for name in handler.catches):
                raise _UnclearError  # a library's subclass, such as Django's MultiValueDictKeyError
            outcome, raised = (
                _outcome(clause, handler, exception) if takes else ("passes", exception)
            )
            heading = f"except {ast.unparse(clause.type)}" if clause.type else "except"
            clauses.append(Clause(clause.lineno, heading, outcome, raised, lines_of(clause)[-1]))
            if raised is None:
                return tuple(clauses), None
            exception = raised
            if takes:
                break
    return tuple(clauses), exception


def _outcome(
    clause: ast.ExceptHandler, handler: HandlerResult, exception: str
) -> tuple[Outcome, str | None]:
    """A bare name tells its class only if that is built in, so another ends the trail."""
    *others, last = clause.body
    match last:
        case ast.Expr(value=ast.Call(func=called)) if last_name(called) in _EXITS:
            return "exits", None
    if handler.action != "reraises":
        return "handles", None
    leaves_early = any(isinstance(n, ast.Return | ast.Raise) for s in others for n in ast.walk(s))
    if not isinstance(last, ast.Raise) or leaves_early:
        raise _UnclearError
    if last.exc is None or last_name(last.exc) == clause.name:
        return "reraises", exception
    raised = last_name(last.exc.func if isinstance(last.exc, ast.Call) else last.exc)
    if raised == "SystemExit":
        return "exits", None
    if not isinstance(getattr(builtins, raised, None), type):
        raise _UnclearError
    return "reraises" if raised == exception else "replaces", raised
