"""What a function's handlers let through, under Python's rules."""

from collections.abc import Collection, Sequence

from archextract.control.exceptions import catches
from archextract.facts import NOWHERE, FunctionFacts, Protection
from reliability.prediction.assumptions import Assumptions
from reliability.prediction.escape import Escapes, handler_passes


class HandlerRules:
    def __init__(self, exceptions: Collection[str], assumptions: Assumptions) -> None:
        self._exceptions = sorted(exceptions)
        self._assumptions = assumptions

    def at_block(self, facts: FunctionFacts, block: int) -> Escapes:
        """By exception, the chance of leaving the function from this block, where below 1."""
        around, index = [], facts.control.blocks[block].protection
        while index != NOWHERE:
            around.append(facts.protections[index])
            index = around[-1].parent
        return self.through(around)

    def through(self, protections: Sequence[Protection]) -> Escapes:
        """Innermost first."""
        if not protections:
            return {}
        chances = {name: self._passes(protections, name) for name in self._exceptions}
        return {name: chance for name, chance in chances.items() if chance < 1}

    def _passes(self, protections: Sequence[Protection], exception: str) -> float:
        chance = 1.0
        for protection in protections:
            # Only the first matching clause runs, and a sibling never sees what it raises.
            handler = next((h for h in protection.handlers if catches(h, exception)), None)
            if handler is None:
                continue
            retried = protection.kind == "retry" and handler.action == "recovers"
            outcome = protection.exhausted if retried else handler.action
            chance *= handler_passes(
                outcome == "recovers",
                protection.attempts if retried else 1,
                self._assumptions.recovery,
                self._assumptions.repeat,
            )
            if outcome != "reraises":
                break  # repaired or hidden, the exception goes no further
        return chance


def in_series(inner: Escapes, outer: Escapes) -> Escapes:
    if not inner or not outer:
        return inner or outer
    return {name: inner.get(name, 1.0) * outer.get(name, 1.0) for name in sorted({*inner, *outer})}
