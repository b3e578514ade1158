"""The head's risky operations, without the shifts that rearranging old code brings.

Turning a branch into an early return changes the guess of how often its operations run. Moving a
guarded operation into a helper hides its guard. Neither changes what the program does.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace as with_fields

from msgspec.structs import replace

from archrel.diff.model.alignment import Alignment, Side
from reports.analysis.result import Code, RiskResult

_SAME_CHANCE = 1.9
"""Guesses differ by less than this. Losing an even branch doubles a chance, and counts."""
_VARIABLE_OR_TEXT = re.compile(r"""('[^']*'|"[^"]*")|(?<![\w.])[^\W\d][\w.]*(?![\w.(])""")


def about_as_likely(old: float, new: float) -> bool:
    return max(old, new) < _SAME_CHANCE * min(old, new)


def steady_risks(alignment: Alignment) -> Alignment:
    base, code = alignment.base.code, list(alignment.head.code)
    for function in alignment.changed:
        if (old := base[function]) and (new := code[function]):
            new = _with_old_outages(old, new)
            code[function] = replace(new, risks=tuple(_with_old_chances(old, new)))
    for caller, helpers in _new_helpers(alignment).items():
        guarded = _guarded_that_left(alignment, caller, helpers)
        for helper in helpers:
            new = alignment.code(helper)
            code[helper] = replace(new, risks=tuple(_without(guarded, new.risks)))
    return with_fields(alignment, head=with_fields(alignment.head, code=code))


def shape_of(text: str) -> str:
    """Without variables' names, spaces and the choice of quotes."""
    blanked = _VARIABLE_OR_TEXT.sub(lambda found: found[1] or "_", text)
    return "".join(blanked.replace('"', "'").split())


def _with_old_outages(old: Code, new: Code) -> Code:
    """A timeout turns a call that hangs into one that raises. That is no new risk."""
    before, after = _timed_calls(old), _timed_calls(new)
    if list(before) != list(after) or before == after or len(old.handlers) != len(new.handlers):
        return new
    lines = {_callee(risk): risk for risk in new.risks if risk.kind == "io"}
    risks = [risk for risk in new.risks if not _is_timeout(risk)]
    for risk in filter(_is_timeout, old.risks):
        now = lines[_callee(risk)]
        risks.append(replace(risk, line=now.line, text=now.text))
    return replace(new, risks=tuple(sorted(risks, key=lambda risk: risk.line)))


def _timed_calls(code: Code) -> dict[str, bool]:
    """Whether each call to the outside can time out."""
    calls = [risk for risk in code.risks if risk.kind == "io"]
    timed = {_callee(risk) for risk in calls if _is_timeout(risk)}
    return {_callee(risk): _callee(risk) in timed for risk in calls}


def _callee(risk: RiskResult) -> str:
    return risk.text.partition("(")[0]


def _is_timeout(risk: RiskResult) -> bool:
    return risk.kind == "io" and "Timeout" in risk.raises


def _with_old_chances(old: Code, new: Code) -> Iterator[RiskResult]:
    waiting = defaultdict(list)
    for risk in old.risks:
        waiting[risk.kind, shape_of(risk.text)].append(risk)
    for risk in new.risks:
        alike = waiting[risk.kind, shape_of(risk.text)]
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
    base, head = alignment.base, alignment.head
    if sum(_checks(head, function) for function in (caller, *helpers)) < _checks(base, caller):
        return Counter()
    shapes = {shape_of(risk.text) for helper in helpers for risk in alignment.code(helper).risks}
    return _safe(shapes, base, caller) - _safe(shapes, head, caller)


def _checks(side: Side, function: int) -> int:
    """Handlers count apart, since `suppress` adds nothing to the complexity."""
    code = side.code[function]
    assert code
    return code.complexity - 1 + len(code.handlers)


def _safe(shapes: Iterable[str], side: Side, function: int) -> Counter[str]:
    """How often each is written in the function without being listed as a risk."""
    code = side.code[function]
    assert code
    lines = side.version.lines(code.path)[code.line - 1 : code.end_line]
    text = "".join(shape_of(line.partition("#")[0]) for line in lines)
    # The middle of a long operation is left out.
    patterns = {shape: ".*?".join(map(re.escape, shape.split("..."))) for shape in shapes}
    written = Counter({shape: len(re.findall(p, text)) for shape, p in patterns.items()})
    return written - Counter(shape_of(risk.text) for risk in code.risks)


def _without(guarded: Counter[str], risks: Iterable[RiskResult]) -> Iterator[RiskResult]:
    """Uses up `guarded`."""
    for risk in risks:
        guarded[shape_of(risk.text)] -= 1
        if guarded[shape_of(risk.text)] < 0:
            yield risk
