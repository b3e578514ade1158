"""Chooses a line that an input crashes, with the way that its exception takes."""

from collections.abc import Iterator
from itertools import islice

from archrel.exercise.choosing import MOST_LINES, Definition, Sources, dealt
from archrel.exercise.unwinding import Unwinder
from archrel.exercise.witness import find_witness
from reports.analysis.study import Study
from reports.exercise.material import Crash

_MOST_CANDIDATES, _ENOUGH_REAL, _MOST_CONDITIONS = 60, 3, 3


def choose_crash(study: Study, sources: Sources, seed: int) -> Crash | None:
    """Input from outside is preferred: no caller can rule it out."""
    found = list(islice(_candidates(study, sources), _MOST_CANDIDATES))
    real = [crash for crash in found if crash.witness.parameter is None]
    candidates = real if len(real) >= _ENOUGH_REAL else found
    return dealt(candidates, seed) if candidates else None


def _candidates(study: Study, sources: Sources) -> Iterator[Crash]:
    """One for each function, those with the largest share of failure first."""
    functions, unwinder = study.analysis.functions, Unwinder(study, sources)
    for index in sorted(range(len(functions)), key=lambda i: -functions[i].failure_share):
        function = functions[index]
        if not function.risks or function.end_line - function.line >= MOST_LINES:
            continue
        if not isinstance(tree := sources.tree(index), Definition):
            continue
        for risk in sorted(function.risks, key=lambda risk: risk.line):
            witness = find_witness(tree, risk.line, risk.kind)
            if witness is None or len(witness.conditions) > _MOST_CONDITIONS:
                continue
            if frames := unwinder.frames(index, witness):
                yield Crash(witness, frames)
                break
