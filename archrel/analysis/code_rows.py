"""What the source alone says of each function, in the form of the result."""

from collections.abc import Iterator, Mapping, Sequence

from archextract.program import Program
from archextract.risks import Protections, Risk
from reliability.prediction.assumptions import Assumptions
from reliability.prediction.hazards import failure_at, prior_of
from reliability.prediction.model import Function, Source
from reliability.prediction.system import FATAL, outage_class
from reports.analysis.result import Code, HandlerResult, RiskResult


def code_rows(
    program: Program,
    functions: Sequence[Function],
    assumptions: Assumptions,
    services: Mapping[str, float],
) -> Iterator[Code]:
    for function, modelled in zip(program.functions, functions, strict=True):
        facts, module = function.facts, program.project.modules[function.module]
        risks = [
            _risk_row(risk, source, prior_of(source, assumptions, services))
            for risk, source in zip(function.risks, modelled.sources, strict=False)
        ]
        yield Code(
            id=function.id,
            path=module.path,
            line=facts.line,
            end_line=facts.end_line,
            qualname=facts.qualname,
            kind=facts.kind,
            module=module.name,
            digest=facts.digest,
            expected_faults=modelled.expected_faults,
            names=facts.metrics.names,
            attributes=facts.metrics.attributes,
            nodes=facts.metrics.nodes,
            complexity=facts.metrics.complexity,
            halstead_volume=facts.metrics.halstead_volume,
            maintainability=facts.metrics.maintainability,
            lines=facts.metrics.lines,
            risks=tuple(risks),
            handlers=_handler_rows(function.protections),
        )


def source_of(risk: RiskResult) -> Source:
    """The way back, from a result to a model."""
    raises = FATAL if risk.fatal else outage_class(risk.raises, risk.service)
    return Source(
        risk.kind, raises, risk.chance, risk.passes, risk.grade, risk.origin, risk.service
    )


def _risk_row(risk: Risk, source: Source, prior: float) -> RiskResult:
    return RiskResult(
        kind=risk.kind,
        line=risk.line,
        text=risk.text,
        raises=risk.raises,
        chance=source.chance,
        failure=failure_at(source, prior),
        prior=prior,
        passes=source.passes,
        grade=source.grade,
        origin=source.origin,
        because=risk.because,
        fatal=source.raises == FATAL,
        observed=source.observed is not None,
        service=source.service,
    )


def _handler_rows(protections: Protections) -> tuple[HandlerResult, ...]:
    return tuple(
        [
            HandlerResult(handler.line, handler.catches, handler.action, protection.attempts)
            for protection in protections
            for handler in protection.handlers
        ]
    )
