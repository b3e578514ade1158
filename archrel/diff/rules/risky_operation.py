"""A new operation that can leave its domain, on a path that many runs take."""

from collections import defaultdict
from collections.abc import Iterator

from archrel.diff.gate_settings import GateSettings
from archrel.diff.model.comparison import Comparison
from archrel.diff.model.operations import Operation
from archrel.diff.rules.observation import Observation
from reliability.prediction.predict import Prediction
from reports.analysis.result import RiskResult
from reports.analysis.wording import RISK_ADVICE
from reports.figures import percent_text

_HANDLED = 0.25
"""An exception of which callers let less than this share escape counts as handled."""
_MANY = 10
"""Operations on a quieter path count when together they weigh as much as this many busy ones."""


def check(comparison: Comparison, gate: GateSettings) -> Iterator[Observation]:
    """One finding for each line, named after its riskiest operation."""
    head = comparison.head
    by_line: dict[tuple[int, int], list[RiskResult]] = defaultdict(list)
    for function, risk in busy_operations(comparison, head, gate.risky_operation.threshold):
        by_line[function, risk.line].append(risk)
    for (function, line), risks in by_line.items():
        code, worst = comparison.alignment.code(function), max(risks, key=lambda risk: risk.failure)
        when = f"in {percent_text(float(head.usage.total[function]) * worst.chance)} of runs"
        when = when if head.usage.running[function] else "on import"
        others = f", with {len(risks) - 1} more on its line" if len(risks) > 1 else ""
        escaping = sum(risk.failure * head.escape(function, risk.raises) for risk in risks)
        yield Observation(
            code.path,
            line,
            function,
            f"{RISK_ADVICE[worst.kind]}. It is new in {{}}{others}, and is reached {when}.",
            (worst.text, code.title),
            identity=worst.text,
            mass=escaping * head.exposed_usage(function),
        )


def busy_operations(comparison: Comparison, head: Prediction, least: float) -> list[Operation]:
    """The new ones that no caller handles, and that at least this share of runs execute."""
    unhandled = [
        Operation(function, risk)
        for function, risk in comparison.operations.added
        if risk.failure and head.escape(function, risk.raises) > _HANDLED
    ]
    together: dict[int, float] = defaultdict(float)
    for function, risk in unhandled:
        together[function] += _traffic(head, function) * risk.chance
    return [
        Operation(function, risk)
        for function, risk in unhandled
        if _traffic(head, function) * risk.chance >= least
        or (together[function] >= _MANY * least and not head.usage.unreached[function])
    ]


def _traffic(head: Prediction, function: int) -> float:
    """A library's imports count in few runs, yet a failure in one stops every user."""
    only_on_import = not (head.usage.running[function] or head.usage.unreached[function])
    return head.exposed_usage(function) / (
        head.profile.startup if only_on_import and head.profile.startup else 1.0
    )
