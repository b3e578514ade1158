"""The model's functions: where each can fail, its expected faults, and any evidence."""

from msgspec.structs import asdict

from archextract.facts import NOWHERE, FunctionFacts, Risk
from archextract.program import Program
from archrel.analysis.evidence import Evidence
from archrel.analysis.handlers import HandlerRules, protections_at
from archrel.evidence.measurements import OwnReliability
from reliability.faults import expected_faults
from reliability.prediction.model import Function, Measured, Source
from reliability.prediction.system import ANY_EXCEPTION


def raised_exceptions(program: Program) -> set[str]:
    facts = [function.facts for function in program.functions]
    translated = {h.raises for f in facts for p in f.protections for h in p.handlers if h.raises}
    return {ANY_EXCEPTION} | translated | {risk.raises for f in facts for risk in f.risks}


def model_functions(program: Program, evidence: Evidence, rules: HandlerRules) -> list[Function]:
    """A function's sources begin with its risks, in their order."""
    functions = []
    for index, function in enumerate(program.functions):
        facts, changes = function.facts, evidence.changes.get(index)
        functions.append(
            Function(
                tuple([_source(risk, facts, rules) for risk in facts.risks]),
                expected_faults(asdict(facts.metrics), asdict(changes) if changes else None),
                evidence.covered_share(index),
                _measured(evidence.measured.get(index)),
                evidence.given.get(index),
            )
        )
    return functions


def _source(risk: Risk, facts: FunctionFacts, rules: HandlerRules) -> Source:
    block, passes = facts.control.blocks[risk.block], 1.0
    if block.protection != NOWHERE:
        passes = rules.fate(protections_at(facts, risk.block), risk.raises).passes
    return Source(risk.kind, risk.raises, block.chance, passes)


def _measured(own: OwnReliability | None) -> Measured | None:
    if own is None:
        return None
    return Measured(own.operational, own.logical, own.inputs, own.failures, own.exact)
