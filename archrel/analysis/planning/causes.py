"""Gathers the risks that one change would remove."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from archextract.ir import operations as op
from archextract.ir.code import Code
from archextract.ir.queries import root
from archextract.program import Program
from archextract.risks import Risk

BAD_VALUES = ("none", "attribute", "type")


class Symptom(NamedTuple):
    """A risk, with what the plan knows of it."""

    function: int
    number: int
    """Its place among the function's risks."""
    risk: Risk
    mass: float
    standing: int
    """Lower ones come first in the plan, whatever their mass."""


def by_cause(program: Program, symptoms: Iterable[Symptom]) -> list[list[Symptom]]:
    """Each list begins with its strongest symptom."""
    causes: dict[Hashable, list[Symptom]] = {}
    for symptom in sorted(symptoms, key=_strength):
        causes.setdefault(_cause_of(program, symptom), []).append(symptom)
    # Whoever mends a line mends all of it, so a cause that shows on one line alone joins a
    # stronger one there.
    kept: list[list[Symptom]] = []
    on_line: dict[Hashable, list[Symptom]] = {}
    for same in causes.values():
        lines = dict.fromkeys((s.function, s.risk.line, s.risk.kind == "io") for s in same)
        if len(lines) == 1 and (stronger := on_line.get(next(iter(lines)))):
            stronger += same
        else:
            kept.append(same)
            for line in lines:
                on_line.setdefault(line, same)
    return kept


def _strength(symptom: Symptom) -> tuple[int, float]:
    return symptom.standing, -symptom.mass


def _cause_of(program: Program, symptom: Symptom) -> Hashable:
    risk, function = symptom.risk, program.functions[symptom.function]
    if risk.kind == "io":  # no check of its input keeps a disk or a server from failing
        kinds = [call.kind for call in function.outside_calls if call.variable == risk.variable]
        return symptom.function, risk.kind, kinds[0] if kinds else "file"
    if risk.kind == "call":
        return risk.cause, risk.because
    if risk.cause:
        return risk.cause, risk.kind in BAD_VALUES
    if risk.kind in ("key", "index", "unpacking"):
        code = program.project.modules[function.module].facts.code
        return symptom.function, _container(code, risk.variable)
    if risk.kind in ("conversion", "domain"):
        return symptom.function, risk.kind, risk.outside
    return symptom.function, risk.kind, risk.text if risk.kind == "raised" else risk.because


def _container(code: Code, variable: int) -> int:
    """The term of `data` in `data["a"][0]`, whose shape all such lookups rely on."""
    while type(made := root(code, variable)) in (op.Item, op.Unpack):
        variable = made.source
    return code.terms[variable]
