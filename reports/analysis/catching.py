"""What each call catches. Unlike the prediction, this counts a handler that only hides errors."""

from archextract.facts import NOWHERE, FunctionFacts
from archextract.program import Program
from reports.analysis.result import CallResult

EVERYTHING = "*"


class Catching:
    def __init__(self, program: Program) -> None:
        functions = program.functions
        self._hides: dict[tuple[str, str], bool] = {}
        for call in program.calls:
            caller = functions[call.caller]
            if caller.facts.protections:
                pair = caller.id, functions[call.callee].id
                self._hides[pair] = self._hides.get(pair, True) and hides(caller.facts, call.block)

    def by(self, call: CallResult) -> list[str]:
        """The exceptions that the caller repairs, retries, hides or answers with another."""
        if self._hides.get((call.caller, call.callee)):
            return [EVERYTHING]
        return sorted({*(call.passes or ()), *(call.becomes or ())})


def hides(facts: FunctionFacts, block: int) -> bool:
    """A handler around the block takes every exception and repairs nothing."""
    around = facts.control.blocks[block].protection
    while around != NOWHERE:
        protection = facts.protections[around]
        if any(handler.action == "swallows" for handler in protection.handlers):
            return True
        around = protection.parent
    return False
