"""An operation that now fails whenever it runs."""

from collections.abc import Iterator

from archextract.entries.places import is_beside_product, is_migration
from archrel.diff.gate_settings import GateSettings
from archrel.diff.model.comparison import Comparison
from archrel.diff.model.escapes import short_name
from archrel.diff.model.operations import Operation
from archrel.diff.rules.observation import Observation, quoted
from archrel.diff.sides.restate import FIRST_KINDS

_ADVICE = {
    "call": "Update the call, or keep the old signature working.",
    "attribute": "Update this use, or keep the old name.",
    "name": "Update this use, or keep the old name.",
}


def check(comparison: Comparison, gate: GateSettings) -> Iterator[Observation]:
    by_line = {
        (each.function, each.risk.line): each for each in broken_operations(comparison, gate)
    }
    for operation in by_line.values():
        function, risk = operation
        code, (reason, names) = comparison.alignment.code(function), quoted(risk.because)
        is_sure, is_lost = risk.grade == "certain", _has_lost_target(comparison, operation)
        fails = is_sure or _has_lost_member(comparison, operation)
        fails &= is_lost or not _is_aside(comparison, function)
        advice = f" {_ADVICE[risk.kind]}" if is_lost else ""
        yield Observation(
            code.path,
            risk.line,
            function,
            f"{{}} in {{}} {'now raises' if is_sure else 'can now raise'} {{}}"
            f"{': ' * bool(reason)}{reason}.{advice}",
            (risk.text, code.title, short_name(risk.raises), *names),
            identity=risk.text,
            mass=operation.mass(comparison.head),
            severity=None if fails else "warn",
            culprit=comparison.culprit(operation),
            formerly="risky-operation" if risk.kind in FIRST_KINDS else "",
        )


def broken_operations(comparison: Comparison, gate: GateSettings) -> list[Operation]:
    """A severity that a user gave `risky-operation` keeps the kinds that this has always had."""
    if gate.severity("broken-code") == "off":
        return []
    head, kept = comparison.head, FIRST_KINDS if gate.risky_operation.severity else ()
    return [
        each
        for each in comparison.operations.added
        if each.risk.kind not in (*kept, "raised")
        and (
            _has_lost_target(comparison, each)
            or (
                each.risk.grade == "certain"
                and each.is_unplanned(head)
                and not head.usage.unreached[each.function]
            )
        )
    ]


def _is_aside(comparison: Comparison, function: int) -> bool:
    """An example may be broken on purpose, as a linter's are."""
    head = comparison.alignment.head
    program, assessed = head.version.program, head.assessed(function)
    if not (program and assessed):
        return False
    module = program.project.modules[assessed.module]
    return is_beside_product(module) and not is_migration(module)


def _has_lost_target(comparison: Comparison, operation: Operation) -> bool:
    """It was served in the base, so it is broken whether or not we see a run reach it."""
    function, risk = operation
    if (function, risk.line, risk.text) in comparison.lost:
        return True
    if risk.kind not in _ADVICE or not comparison.alignment.on_both_sides(function):
        return False
    culprit = comparison.culprit(operation)
    is_remote = bool(culprit and culprit.function != function)
    return (is_remote and risk.grade == "certain") or _has_lost_member(comparison, operation)


def _has_lost_member(comparison: Comparison, operation: Operation) -> bool:
    """The analysis names the class that lacks the attribute, and the change has removed it."""
    risk = operation.risk
    name = risk.text.rpartition(".")[2]
    return risk.kind == "attribute" and name in comparison.lost_members
