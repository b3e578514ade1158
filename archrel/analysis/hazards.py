"""The model's functions: where each can fail, its expected faults, and any evidence."""

from collections.abc import Mapping

from msgspec.structs import asdict

from archextract.facts import FunctionFacts
from archextract.program import Program
from archextract.risks import Risk
from archrel.analysis.evidence import Evidence
from archrel.analysis.handlers import HandlerRules
from archrel.evidence.measurements import OwnReliability
from reliability.faults import expected_faults
from reliability.prediction.assumptions import Assumptions
from reliability.prediction.model import Function, Measured, Source
from reliability.prediction.system import ANY_EXCEPTION, FATAL, outage_class


def handler_rules(
    program: Program, assumptions: Assumptions, services: Mapping[str, float] = {}
) -> HandlerRules:
    """For every class that a risk or a handler raises."""
    functions = program.functions
    protections = (p for f in functions for p in (*f.protections, *f.wrapping))
    translated = {h.raises for p in protections for h in p.handlers if h.raises}
    raised = {risk.raises for function in functions for risk in function.risks}
    outages = {(c.outage.raises, c.name) for f in functions for c in f.outside_calls if c.outage}
    raised |= {exception for exception, _ in outages}
    raised |= {outage_class(exception, name) for exception, name in outages if name in services}
    raised |= {outage_class(exception, name) for exception in translated for name in services}
    return HandlerRules(
        {ANY_EXCEPTION} | translated | raised,
        program.lineages,
        assumptions,
        services,
        program.refusals,
    )


def model_functions(program: Program, evidence: Evidence, rules: HandlerRules) -> list[Function]:
    """A function's sources begin with its risks, in their order."""
    functions = []
    for index, function in enumerate(program.functions):
        facts, changes = function.facts, evidence.changes.get(index)
        functions.append(
            Function(
                tuple([_source(risk, facts, rules) for risk in function.risks]),
                expected_faults(asdict(facts.metrics), asdict(changes) if changes else None),
                evidence.covered_share(index),
                _measured(evidence.measured.get(index)),
                evidence.given.get(index),
            )
        )
    return functions


def _source(risk: Risk, facts: FunctionFacts, rules: HandlerRules) -> Source:
    fate = rules.fate(risk.protections, outage_class(risk.begins, risk.service))
    raises = FATAL if fate.becomes == FATAL else outage_class(risk.raises, risk.service)
    chance = facts.control.blocks[risk.block].chance
    return Source(risk.kind, raises, chance, fate.passes, risk.grade, risk.origin, risk.service)


def _measured(own: OwnReliability | None) -> Measured | None:
    if own is None:
        return None
    return Measured(own.operational, own.logical, own.inputs, own.failures, own.exact)
