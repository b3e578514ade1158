"""The chance that a run which executes a function makes one of its calls."""

from collections.abc import Iterator

from msgspec.structs import replace

from archextract.facts import EXIT_BLOCK, ControlFlow
from archextract.program import Call, Program

DISPATCH = 0.5
"""A run comes to a site with several values, so a target's chance is its share to this power."""
ROUNDS = 4
"""How often a site in a loop draws among its targets."""
_ODDS_ALREADY = ("callback", "decorated", "guess", "import", "supplied")
"""Their share may say how likely the call is at all, and not only which target it has."""


class CallChances:
    def __init__(self, program: Program) -> None:
        self._functions = program.functions
        self._supplied = {id(program.calls[supply.inner]) for supply in program.supplies}

    def of(self, call: Call) -> float:
        """A wrapper or a helper may be shared, so usage goes straight from its caller onward."""
        if call.resolution == "wrapped" or id(call) in self._supplied:
            return 0.0
        control = self._functions[call.caller].facts.control
        block = control.blocks[call.block].chance
        return block * _drawn(call, control) * self._functions[call.callee].anew


def supplied_calls(program: Program) -> Iterator[Call]:
    """From a caller to each target that it hands to its callee, past both their handlers."""
    for supply in program.supplies:
        outer, inner = program.calls[supply.outer], program.calls[supply.inner]
        between = program.functions[inner.caller]
        control = between.facts.control
        onward = control.blocks[inner.block].chance * _drawn(
            replace(inner, share=supply.share), control
        )
        arrives = _drawn(outer, program.functions[outer.caller].facts.control) * between.anew
        yield replace(
            outer,
            callee=inner.callee,
            share=arrives * onward,
            resolution="supplied",
            indirect=True,
            protections=inner.protections + outer.protections,
            detached=inner.detached or outer.detached,
        )


def _drawn(call: Call, control: ControlFlow) -> float:
    """That the site, if it runs at all, reaches this target at least once."""
    if call.share == 1 or call.resolution in _ODDS_ALREADY:
        return call.share
    is_looped = any(EXIT_BLOCK != e.target < call.block <= e.source for e in control.edges)
    missed: float = 1 - call.share**DISPATCH
    return 1 - missed ** (ROUNDS if is_looped else 1)
