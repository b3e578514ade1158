"""What each call catches. Unlike the prediction, this counts a handler that only hides errors."""

from archextract.program import Program
from archextract.risks import Protections
from reliability.prediction.system import FATAL
from reports.analysis.result import CallResult

EVERYTHING = "*"


class Catching:
    def __init__(self, program: Program) -> None:
        functions = program.functions
        self._hides: dict[tuple[str, str], bool] = {}
        for call in program.calls:
            pair = functions[call.caller].id, functions[call.callee].id
            self._hides[pair] = self._hides.get(pair, True) and hides(call.protections)

    def by(self, call: CallResult) -> list[str]:
        """The exceptions that the caller repairs, retries, hides or answers with another."""
        if self._hides.get((call.caller, call.callee)):
            return [EVERYTHING]
        answered = [name for name, last in (call.becomes or {}).items() if last != FATAL]
        return sorted({*(call.passes or ()), *answered})


def hides(protections: Protections) -> bool:
    """A handler takes every exception, repairs nothing and lets the run go on."""
    handlers = (handler for protection in protections for handler in protection.handlers)
    last = next((h for h in handlers if h.gives_up or h.action == "swallows"), None)
    return last is not None and not last.gives_up
