"""A call to an outside service has lost its timeout, or is new and has none."""

from collections.abc import Iterator

from archrel.diff.gate_settings import GateSettings
from archrel.diff.model.comparison import Comparison
from archrel.diff.model.timeouts import new_waits
from archrel.diff.rules.observation import Observation


def check(comparison: Comparison, gate: GateSettings) -> Iterator[Observation]:
    for wait in new_waits(comparison.alignment, comparison.edits):
        code = comparison.alignment.code(wait.function)
        news = "no longer has a timeout" if wait.was_limited else "has no timeout"
        yield Observation(
            code.path,
            wait.line,
            wait.function,
            f"The call of {{}} in {{}} {news}, so it can wait for ever. Give it one.",
            (wait.call.callee, code.title),
            identity=wait.call.callee,
            culprit=comparison.culprits.of_timeout(wait.function, wait.line),
        )
