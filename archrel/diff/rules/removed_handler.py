"""A handler or a retry has gone, and the code that it protected is still there."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from archextract.exceptions.catching import CATCH_ALL
from archextract.ir.operations import Invoke
from archextract.ir.queries import called
from archrel.diff.gate_settings import GateSettings
from archrel.diff.model.comparison import Comparison
from archrel.diff.model.culprits import Culprit
from archrel.diff.model.escapes import short_name
from archrel.diff.model.handlers import Catch
from archrel.diff.model.operations import is_under_catch_all
from archrel.diff.rules.observation import Observation
from reports.analysis.result import Code

_GUARDABLE = frozenset(
    {"KeyError", "IndexError", "LookupError", "ZeroDivisionError", "StopIteration", "TypeError"}
    | {"AttributeError", "FileExistsError"}
)
"""Handlers of these often give way to a test or a default."""
_FOR_OLD_VERSIONS = frozenset({"NameError", "ImportError", "ModuleNotFoundError"})

_CALL = re.compile(r"[\w.]+\(")


class _Loss(NamedTuple):
    line: int
    name: str
    handler_line: int
    """In the base."""
    attempts: int
    crashes_likely: bool = False


def check(comparison: Comparison, gate: GateSettings) -> Iterator[Observation]:
    alignment, usage = comparison.alignment, comparison.head.usage
    found: dict[tuple[int, int], list[_Loss]] = defaultdict(list)
    for function in sorted(filter(alignment.on_both_sides, alignment.changed)):
        used = 0.0 if usage.unreached[function] else usage.total[function]
        if used >= gate.removed_handler.threshold:
            for loss in _losses(comparison, function):
                found[function, loss.line].append(loss)
    for (function, line), losses in found.items():
        code = alignment.code(function)
        names = ", ".join(dict.fromkeys(loss.name for loss in losses))
        attempts = max(loss.attempts for loss in losses)
        lost = f"makes {attempts} attempts on" if attempts > 1 else "handles"
        crashes = any(loss.crashes_likely for loss in losses)
        advice = "Restore that, or make sure that a caller copes."
        if crashes:
            advice = "A value that can arrive here now crashes the run. Restore that."
        yield Observation(
            code.path,
            line,
            function,
            f"{{}} no longer {lost} {{}} here. {advice}",
            (code.title, names),
            identity=names,
            mass=sum(
                max(effect.mass, 0.0)
                for effect in comparison.effects
                if effect.origin.function == function
                and effect.origin.call
                and comparison.line_of(effect.origin) == line
            )
            + sum(
                each.mass(comparison.head)
                for each in comparison.operations.added
                if (each.function, each.risk.line) == (function, line)
            ),
            severity=gate.removed_handler.severity or ("fail" if crashes else None),
            culprit=Culprit(function, comparison.edits.of(function).now(losses[0].handler_line)),
        )


def _losses(comparison: Comparison, function: int) -> Iterator[_Loss]:
    """What the exception flow shows comes first. It cannot see all that a handler was for."""
    alignment = comparison.alignment
    old, new = alignment.base.code[function], alignment.head.code[function]
    assert old
    assert new
    removed = [catch for catch in comparison.handlers.removed if catch.function == function]
    hiding = {catch.handler.line for catch in removed if catch.only_hides}
    retrying = {catch.handler.line for catch in removed if catch.handler.attempts > 1}
    exposed = comparison.exposures(function)
    for each in exposed:
        is_planned = each.is_handled_above and not is_under_catch_all(comparison.head, function)
        if is_planned or each.handler.line in retrying:
            continue
        if each.crashes_likely or each.handler.line not in hiding:
            name = short_name(each.exception)
            yield _Loss(each.line, name, each.handler.line, 1, each.crashes_likely)
    shown = {each.handler.line for each in exposed} - retrying
    for catch in removed:
        if catch.only_hides or catch.handler.line in shown:
            continue
        if line := _exposed_line(comparison, catch, old, new):
            yield _Loss(line, catch.name, catch.handler.line, catch.handler.attempts)


def _exposed_line(comparison: Comparison, catch: Catch, old: Code, new: Code) -> int | None:
    """Where the exception can now escape, or None if there is no sign that it can."""
    if catch.wrapper is not None or catch.handler.line <= old.line:
        return new.line  # a decorator
    guess = min(max(new.line + catch.handler.line - old.line - 2, new.line), new.end_line)
    near = _surviving_line(comparison, catch, old, new, guess)
    lines = [
        risk.line
        for function, risk in comparison.operations.added
        if function == catch.function and catch.takes(risk.raises)
    ]
    # Narrowing `except Exception` is good practice, and so is naming a better class.
    others = [other for other in comparison.handlers.added if other.function == catch.function]
    is_narrowed = catch.name not in CATCH_ALL and any(catch.takes(o.exception) for o in others)
    replaced = bool(others) and not is_narrowed
    if not (replaced and catch.name in CATCH_ALL):
        lines += _exposed_calls(comparison, catch)
    if lines:
        return min(lines, key=lambda line: abs(line - (near or guess)))
    if catch.handler.attempts == 1 and (replaced or catch.name in _FOR_OLD_VERSIONS):
        return None
    if catch.name in _GUARDABLE and not _only_deleted(comparison, old, new):
        return None
    return None if _lost_code(comparison, catch) else near


def _surviving_line(
    comparison: Comparison, catch: Catch, old: Code, new: Code, guess: int
) -> int | None:
    """Where a statement of the protected block stands now. Without source, the guess."""
    base, head = comparison.sides.base, comparison.sides.head
    if not (base.folder and head.folder):
        return guess
    above = (base.text_at(old.path, n) for n in range(catch.handler.line - 1, old.line, -1))
    block = list(takewhile(lambda text: text != "try:", above))
    if not base.text_at(old.path, catch.handler.line).startswith("except"):
        block = [base.text_at(old.path, catch.handler.line + 1)]  # under `with suppress(...)`
    # What is done with a call's value may change when the `try` goes.
    calls = {found[0] for text in block if (found := _CALL.search(text.removeprefix("return")))}
    lines = [
        line
        for line in range(new.line + (new.kind != "module"), new.end_line + 1)
        if (text := head.text_at(new.path, line))
        and (text in block or any(c in text for c in calls))
    ]
    return min(lines, key=lambda line: abs(line - guess), default=None)


def _only_deleted(comparison: Comparison, old: Code, new: Code) -> bool:
    """Whether the function has no new line, and so no new guard."""
    base, head = comparison.sides.base, comparison.sides.head
    before = {base.text_at(old.path, line) for line in range(old.line, old.end_line + 1)}
    after = {head.text_at(new.path, line) for line in range(new.line, new.end_line + 1)}
    return bool(head.folder) and after - {""} <= before


def _exposed_calls(comparison: Comparison, catch: Catch) -> Iterator[int]:
    for key, old in comparison.alignment.base.calls.items():
        if key[0] == catch.function and old.link.passes and (new := comparison.calls.get(key)):
            now = new.link.passes or {}
            if any(catch.takes(e) and now.get(e, 1.0) > 2 * p for e, p in old.link.passes.items()):
                yield new.line


def _lost_code(comparison: Comparison, catch: Catch) -> bool:
    """Whether a call or an operation above the handler went too: it may have been the reason."""
    function, line = catch.function, catch.handler.line
    if _calls_that_went(comparison, catch):
        return True
    return any(
        key[0] == function and call.line < line and key not in comparison.calls
        for key, call in comparison.alignment.base.calls.items()
    ) or any(f == function and risk.line < line for f, risk in comparison.operations.removed)


def _calls_that_went(comparison: Comparison, catch: Catch) -> set[str]:
    """The names that were called under the handler, and that the function no longer calls."""
    base, head = comparison.alignment.base, comparison.alignment.head
    old, new = base.assessed(catch.function), head.assessed(catch.function)
    if not (old and new and base.version.program and head.version.program):
        return set()
    before = base.version.program.project.modules[old.module].facts.code
    after = head.version.program.project.modules[new.module].facts.code
    line = catch.handler.line
    regions = (r for r in old.facts.regions if any(clause.line == line for clause in r.clauses))
    under = {called(before, v).name for region in regions for v in range(region.first, region.end)}
    lines = range(new.facts.line, new.facts.end_line + 1)
    calls = (each.variable for each in after.operations if type(each) is Invoke)
    return under - {"", *(called(after, v).name for v in calls if after.line(v) in lines)}
