"""The head's risky operations, without the shifts that rearranging old code brings.

Turning a branch into an early return changes the guess of how often its operations run. Moving a
guarded operation into a helper hides its guard. Neither changes what the program does.
"""

import ast
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace as with_fields

from msgspec.structs import replace

from archextract.control.risks.text import shortened
from archrel.diff.model.alignment import Alignment, Side
from reports.analysis.result import Code, RiskResult

_SAME_CHANCE = 1.9
"""Guesses differ by less than this. Losing an even branch doubles a chance, and counts."""
_VARIABLE_OR_TEXT = re.compile(r"""('[^']*'|"[^"]*")|(?<![\w.])[^\W\d][\w.]*(?![\w.(])""")
_OPERATIONS = (ast.Subscript, ast.BinOp, ast.Call, ast.Attribute)
_CHECKS = (ast.If, ast.IfExp, ast.While, ast.Assert, ast.BoolOp, ast.ExceptHandler, ast.With)


def about_as_likely(old: float, new: float) -> bool:
    return max(old, new) < _SAME_CHANCE * min(old, new)


def steady_risks(alignment: Alignment) -> Alignment:
    base, code = alignment.base.code, list(alignment.head.code)
    for function in alignment.changed:
        if (old := base[function]) and (new := code[function]):
            code[function] = replace(new, risks=tuple(_with_old_chances(old, new)))
    for caller, helpers in _new_helpers(alignment).items():
        guarded = _guarded_that_left(alignment, caller, helpers)
        for helper in helpers:
            new = alignment.code(helper)
            code[helper] = replace(new, risks=tuple(_without(guarded, new.risks)))
    return with_fields(alignment, head=with_fields(alignment.head, code=code))


def _shape(text: str) -> str:
    return _VARIABLE_OR_TEXT.sub(lambda found: found[1] or "_", text)


def _with_old_chances(old: Code, new: Code) -> Iterator[RiskResult]:
    waiting = defaultdict(list)
    for risk in old.risks:
        waiting[risk.kind, _shape(risk.text)].append(risk)
    for risk in new.risks:
        alike = waiting[risk.kind, _shape(risk.text)]
        if was := next((r for r in alike if about_as_likely(r.failure, risk.failure)), None):
            alike.remove(was)
        yield (
            replace(risk, chance=was.chance, passes=was.passes, failure=was.failure)
            if was
            else risk
        )


def _new_helpers(alignment: Alignment) -> dict[int, list[int]]:
    """By old function, the new ones with risky operations that it alone calls."""
    callers = defaultdict(set)
    for caller, callee, _ in alignment.head.calls:
        if not alignment.base.code[callee] and alignment.code(callee).risks:
            callers[callee].add(caller)
    helpers = defaultdict(list)
    for helper, (caller, *others) in sorted(callers.items()):
        if not others and alignment.on_both_sides(caller):
            helpers[caller].append(helper)
    return helpers


def _guarded_that_left(alignment: Alignment, caller: int, helpers: list[int]) -> Counter[str]:
    """The shapes of the safe operations that the caller lost, unless a check went with them."""
    before, after = _nodes(alignment.base, caller), _nodes(alignment.head, caller)
    moved = [node for helper in helpers for node in _nodes(alignment.head, helper)]
    if not after or _checks(after + moved) < _checks(before):
        return Counter()
    return _safe(before, alignment.base, caller) - _safe(after, alignment.head, caller)


def _nodes(side: Side, function: int) -> list[ast.AST]:
    """Empty without source that this interpreter reads."""
    if code := side.code[function]:
        with suppress(SyntaxError, ValueError, RecursionError):
            lines = side.version.lines(code.path)[code.line - 1 : code.end_line]
            block = ["if 1:"] if lines and lines[0][:1].isspace() else []
            return list(ast.walk(ast.parse("\n".join(block + lines))))
    return []


def _checks(nodes: Iterable[ast.AST]) -> int:
    """Without the `if 1:` under which a method is parsed."""
    checks = (node for node in nodes if isinstance(node, _CHECKS))
    return sum(not isinstance(getattr(node, "test", None), ast.Constant) for node in checks)


def _safe(nodes: Iterable[ast.AST], side: Side, function: int) -> Counter[str]:
    code = side.code[function]
    assert code
    operations = (
        node
        for node in nodes
        if isinstance(node, _OPERATIONS) and not isinstance(getattr(node, "ctx", None), ast.Store)
    )
    shapes = Counter(_shape(shortened(node)) for node in operations)
    return shapes - Counter(_shape(risk.text) for risk in code.risks)


def _without(guarded: Counter[str], risks: Iterable[RiskResult]) -> Iterator[RiskResult]:
    """Uses up `guarded`."""
    for risk in risks:
        guarded[_shape(risk.text)] -= 1
        if guarded[_shape(risk.text)] < 0:
            yield risk
