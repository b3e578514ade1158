"""The story of one function."""

from msgspec.structs import asdict

from archextract.exceptions.flow.escapes import ExceptionFlow
from archrel.analysis.findings import Findings
from archrel.explaining.escape import escape_terms, guards_above
from archrel.explaining.flow import flow_of
from archrel.explaining.usage import usage_story
from reliability.faults import fault_model
from reports.analysis.result import Analysis
from reports.explanation.result import Faults, FaultTerm, FunctionStory
from reports.raises.quotes import quotes_of
from reports.raises.rows import raised_by


def function_story(found: Findings, analysis: Analysis, index: int) -> FunctionStory:
    result, function = analysis.functions[index], found.program.functions[index]
    home, own = analysis.modules[function.module].component, found.prediction.estimates.own
    usage = {other.id: other.usage for other in analysis.functions}
    calls = sorted(
        (call for call in analysis.calls if result.id in (call.caller, call.callee)),
        key=lambda call: -usage[call.caller] * call.chance,
    )
    above = sum(other.failure_share > result.failure_share for other in analysis.functions)
    terms = escape_terms(found, index)
    raises = raised_by(ExceptionFlow(found.program), index, every_origin=True)
    return FunctionStory(
        result=result,
        summary=function.facts.summary,
        component=next(c for c in analysis.components if c.name == home),
        rank=(above + 1, len(analysis.functions)),
        with_callees=found.prediction.with_callees.solve([index])[0].value,
        mass=float(found.prediction.masses[index]),
        operational_known=result.source != "estimated",
        logical_known=bool(own.known[own.rows(index)[-1]]),
        usage=usage_story(found, analysis, index),
        faults=_faults(found, index),
        escape=terms,
        guards=guards_above(found, index, terms),
        flow=flow_of(found.program, index),
        callers=tuple(call for call in calls if call.callee == result.id),
        callees=tuple(call for call in calls if call.caller == result.id),
        raises=raises,
        quotes=quotes_of(found.program, raises),
    )


def _faults(found: Findings, index: int) -> Faults:
    changes = found.evidence.changes.get(index)
    model = fault_model(with_history=changes is not None)
    features = asdict(found.program.functions[index].facts.metrics)
    features |= asdict(changes) if changes else {}
    terms = (FaultTerm(name, features[name], power) for name, power in model.powers.items())
    return Faults(model.intercept, tuple(terms))
