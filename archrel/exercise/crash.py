"""Chooses a line that an input crashes, with the way that its exception takes."""

from collections.abc import Iterator
from itertools import islice

from archextract.program import Function
from archrel.exercise.choosing import MOST_LINES, Definition, Sources, dealt
from archrel.exercise.unwinding import Unwinder
from archrel.exercise.witness import find_witness
from reports.analysis.study import Study
from reports.exercise.material import Crash

_KINDS = {
    "ZeroDivisionError": "division",
    "ValueError": "conversion",
    "KeyError": "key",
    "IndexError": "index",
}
_MOST_CANDIDATES, _ENOUGH, _MOST_CONDITIONS = 60, 3, 3


def choose_crash(study: Study, sources: Sources, seed: int) -> Crash | None:
    """Preferred is an exception with a way to follow, then input that no caller can rule out."""
    found = list(islice(_candidates(study, sources), _MOST_CANDIDATES))
    for is_preferred in (_has_a_way, _is_from_outside, _is_passed_in):
        preferred = list(filter(is_preferred, found))
        found = preferred if len(preferred) >= _ENOUGH else found
    return dealt(found, seed) if found else None


def _has_a_way(crash: Crash) -> bool:
    return len(crash.frames) > 1 or bool(crash.frames[0].clauses)


def _is_from_outside(crash: Crash) -> bool:
    return crash.witness.parameter is None


def _is_passed_in(crash: Crash) -> bool:
    return crash.witness.parameter != "self"


def _failing_lines(function: Function) -> list[tuple[int, str]]:
    """Its risks, and those that a caller turns into a refusal, which are as good to follow."""
    unhandled = [
        (each.line, _KINDS[each.exception])
        for each in function.raisings
        if each.exception in _KINDS
        and not (each.kind == "raise" or each.is_rare or each.protections)
    ]
    return sorted({*unhandled, *((risk.line, risk.kind) for risk in function.risks)})


def _candidates(study: Study, sources: Sources) -> Iterator[Crash]:
    """One for each function, those with the largest share of failure first."""
    functions, unwinder = study.analysis.functions, Unwinder(study, sources)
    for index in sorted(range(len(functions)), key=lambda i: -functions[i].failure_share):
        function = functions[index]
        failing = _failing_lines(study.program.functions[index])
        if not failing or function.end_line - function.line >= MOST_LINES:
            continue
        if not isinstance(tree := sources.tree(index), Definition):
            continue
        for line, kind in failing:
            witness = find_witness(tree, line, kind)
            if witness is None or len(witness.conditions) > _MOST_CONDITIONS:
                continue
            if frames := unwinder.frames(index, witness):
                yield Crash(witness, frames)
                break
