"""An operation that can leave its domain: new on a busy path, unguarded, or given a bad value."""

from collections import defaultdict
from collections.abc import Iterator

from archrel.diff.gate_settings import GateSettings, Level
from archrel.diff.model.comparison import Comparison
from archrel.diff.model.culprits import WITNESSED, Culprit
from archrel.diff.model.operations import RANK, Operation
from archrel.diff.rules.broken_code import broken_operations
from archrel.diff.rules.observation import Observation, quoted
from reliability.prediction.predict import Prediction
from reports.analysis.wording import RISK_ADVICE
from reports.figures import percent_text

_BUSY = 0.005
_MANY = 10
"""Operations on a quieter path count when together they weigh as much as this many busy ones."""


def check(comparison: Comparison, gate: GateSettings) -> Iterator[Observation]:
    """One finding for each line, named after its riskiest operation."""
    busy = set(busy_operations(comparison, comparison.head, gate))
    broken = {(function, risk.line) for function, risk in broken_operations(comparison, gate)}
    by_line: dict[tuple[int, int], list[Operation]] = defaultdict(list)
    for operation in comparison.operations.added:
        place = operation.function, operation.risk.line
        counts_anywhere = gate.risky_operation.threshold is None and _is_pointed(
            comparison, operation
        )
        if _is_translated(comparison, operation):
            continue
        if place not in broken and (operation in busy or counts_anywhere):
            by_line[place].append(operation)
    for operations in by_line.values():
        yield _observation(comparison, gate, operations)


def busy_operations(
    comparison: Comparison, head: Prediction, gate: GateSettings
) -> list[Operation]:
    """The new ones that no caller handles, and that enough runs execute."""
    least = _BUSY if gate.risky_operation.threshold is None else gate.risky_operation.threshold
    unhandled = _unhandled(comparison, head)
    together: dict[int, float] = defaultdict(float)
    for function, risk in unhandled:
        together[function] += _traffic(head, function) * risk.chance
    return [
        Operation(function, risk)
        for function, risk in unhandled
        if _traffic(head, function) * risk.chance >= least
        or (together[function] >= _MANY * least and not head.usage.unreached[function])
    ]


def _unhandled(comparison: Comparison, head: Prediction) -> list[Operation]:
    """A `raise` is written on purpose, and has a rule of its own."""
    added = comparison.operations.added
    return [each for each in added if each.risk.kind != "raised" and each.escapes(head)]


def _is_translated(comparison: Comparison, operation: Operation) -> bool:
    """An old operation whose handler has stopped refusing. The finding is at that `raise`."""
    function, risk = operation
    return any(
        each.replaces
        and (each.origin.function, each.exception) == (function, risk.raises)
        and each.origin.line != risk.line
        for each in comparison.new_escapes
    ) and not comparison.edits.of(function).hunk_at(risk.line)


def _is_pointed(comparison: Comparison, operation: Operation) -> bool:
    """We can name the value on which it fails, or the guard that it has lost."""
    function, risk = operation
    if risk.kind == "raised" or not operation.is_unplanned(comparison.head):
        return False
    if risk.grade != "possible":
        return True
    culprit = comparison.culprit(operation)
    is_remote = bool(culprit and culprit.function != function)
    return risk.kind in WITNESSED or is_remote or bool(culprit and culprit.is_guard)


def _observation(
    comparison: Comparison, gate: GateSettings, operations: list[Operation]
) -> Observation:
    worst = max(operations, key=lambda each: (RANK[each.risk.grade], each.risk.failure))
    (function, risk), head = worst, comparison.head
    code, culprit = comparison.alignment.code(function), comparison.culprit(worst)
    when = f"in {percent_text(float(head.usage.total[function]) * risk.chance)} of runs"
    when = when if head.usage.running[function] else "on import"
    when = "by no run that we see" if head.usage.unreached[function] else when
    others = f", with {len(operations) - 1} more on its line" if len(operations) > 1 else ""
    is_named = risk.because and (risk.kind in WITNESSED or risk.grade != "possible")
    reason, names = quoted(f": {risk.because}") if is_named else ("", ())
    severity: Level | None = gate.risky_operation.severity
    if culprit and culprit.is_guard and risk.grade != "possible" and worst.escapes(head):
        severity = severity or (None if head.usage.unreached[function] else "fail")
    return Observation(
        code.path,
        risk.line,
        function,
        f"{RISK_ADVICE[risk.kind]}{reason}. It {_news(worst, culprit)} in {{}}{others}, "
        f"and is reached {when}.",
        (risk.text, *names, code.title),
        identity=risk.text,
        mass=sum(each.mass(head) for each in operations),
        severity=severity,
        culprit=culprit,
    )


def _news(operation: Operation, culprit: Culprit | None) -> str:
    if culprit and culprit.is_guard:
        return "has lost its guard"
    is_old = culprit and culprit[:2] != (operation.function, operation.risk.line)
    return "can now fail" if is_old else "is new"


def _traffic(head: Prediction, function: int) -> float:
    """A library's imports count in few runs, yet a failure in one stops every user."""
    only_on_import = not (head.usage.running[function] or head.usage.unreached[function])
    return head.exposed_usage(function) / (
        head.profile.startup if only_on_import and head.profile.startup else 1.0
    )
