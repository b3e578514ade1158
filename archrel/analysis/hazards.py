"""Each function's own hazard, from its risky operations, its expected faults and any evidence."""

from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import asdict

from archextract.facts import NOWHERE, FunctionFacts, Risk
from archextract.program import Program
from archrel.analysis.evidence import Evidence
from archrel.analysis.handlers import HandlerRules, protections_at
from archrel.evidence.measurements import OwnReliability
from reliability.faults import expected_faults
from reliability.prediction.assumptions import Assumptions
from reliability.prediction.estimate import OwnHazard, hazard_of, logical_hazard
from reliability.prediction.system import ANY_EXCEPTION


class Assessment(Struct, frozen=True, gc=False):
    """One function's hazard, with the figures that it was made from."""

    hazard: OwnHazard
    expected_faults: float
    risk_failures: tuple[float, ...]
    """For each risky operation, the chance that one call fails there."""


def raised_exceptions(program: Program) -> set[str]:
    facts = [function.facts for function in program.functions]
    translated = {h.raises for f in facts for p in f.protections for h in p.handlers if h.raises}
    return {ANY_EXCEPTION} | translated | {risk.raises for f in facts for risk in f.risks}


def assess_functions(
    program: Program, evidence: Evidence, rules: HandlerRules, assumptions: Assumptions
) -> list[Assessment]:
    assessments = []
    for index, function in enumerate(program.functions):
        facts = function.facts
        failures = tuple([_failure_at(risk, facts, rules, assumptions) for risk in facts.risks])
        changes = evidence.changes.get(index)
        faults = expected_faults(asdict(facts.metrics), asdict(changes) if changes else None)
        hazard = OwnHazard(
            _by_exception(facts.risks, failures),
            logical_hazard(faults, evidence.covered_share(index), assumptions),
        )
        if index in evidence.given:
            hazard = _given(hazard, evidence.given[index])
        elif index in evidence.measured:
            hazard = _measured(hazard, evidence.measured[index])
        assessments.append(Assessment(hazard, faults, failures))
    return assessments


def _failure_at(
    risk: Risk, facts: FunctionFacts, rules: HandlerRules, assumptions: Assumptions
) -> float:
    block = facts.control.blocks[risk.block]
    failure: float = block.chance * getattr(assumptions.priors, risk.kind)
    if block.protection == NOWHERE:
        return failure
    return failure * rules.fate(protections_at(facts, risk.block), risk.raises)[0]


def _by_exception(risks: Sequence[Risk], failures: Sequence[float]) -> dict[str, float]:
    hazards: dict[str, float] = {}
    for risk, failure in zip(risks, failures, strict=True):
        hazards[risk.raises] = hazards.get(risk.raises, 0.0) + hazard_of(failure)
    return hazards


def _given(estimate: OwnHazard, reliability: float) -> OwnHazard:
    """The user says how often it fails, and the estimate says in which ways."""
    wanted = hazard_of(1 - reliability)
    estimated = sum(estimate.operational.values()) + estimate.logical
    if not estimated:
        return OwnHazard({}, wanted, True, True)
    factor = wanted / estimated
    operational = {name: hazard * factor for name, hazard in estimate.operational.items()}
    return OwnHazard(operational, estimate.logical * factor, True, True)


def _measured(estimate: OwnHazard, measured: OwnReliability) -> OwnHazard:
    def hazard(reliability: float, estimated: float) -> float:
        if reliability < 1 or measured.exact:
            return hazard_of(1 - reliability)
        # A sample without failures proves no perfection: it only lowers the estimate.
        return estimated / (1 + estimated * measured.inputs)

    estimated = sum(estimate.operational.values())
    whole = hazard(measured.operational, estimated)
    operational = {ANY_EXCEPTION: whole}
    if estimated:
        operational = {name: whole * h / estimated for name, h in estimate.operational.items()}
    if measured.logical is None:
        return OwnHazard(operational, estimate.logical, operational_known=True)
    return OwnHazard(operational, hazard(measured.logical, estimate.logical), True, True)
