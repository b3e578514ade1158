"""The chance that a run which executes a function makes one of its calls."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from msgspec.structs import replace

from archextract.facts import EXIT_BLOCK, ControlFlow
from archextract.flow.chances import BRANCHES
from archextract.program import Call, Program

DISPATCH = 0.5
"""A run comes to a site with several values, so a target's chance is its share to this power."""
ROUNDS = 4
"""How often a loop draws among its branches, and a site in it among its targets."""
_ODDS_ALREADY = ("callback", "decorated", "guess", "import", "supplied")
"""Their share may say how likely the call is at all, and not only which target it has."""
_BY_CLASS = ("annotation", "override")
"""No object of the target's class is seen to arrive, so further rounds do not bring one."""


class _Site(NamedTuple):
    chance: float
    is_looped: bool


class CallChances:
    def __init__(self, program: Program) -> None:
        self._functions = program.functions
        self._sites = _sites_by_function(program)
        self._supplied = {id(program.calls[supply.inner]) for supply in program.supplies}

    def of(self, call: Call) -> float:
        """A wrapper or a helper may be shared, so usage goes straight from its caller onward."""
        if call.resolution == "wrapped" or id(call) in self._supplied:
            return 0.0
        site = self._sites(call.caller)[call.block]
        return site.chance * _drawn(call, site) * self._functions[call.callee].anew


def supplied_calls(program: Program) -> Iterator[Call]:
    """From a caller to each target that it hands to its callee, past both their handlers."""
    sites = _sites_by_function(program)
    for supply in program.supplies:
        outer, inner = program.calls[supply.outer], program.calls[supply.inner]
        site = sites(inner.caller)[inner.block]
        onward = site.chance * _drawn(replace(inner, share=supply.share), site)
        arrives = _drawn(outer, sites(outer.caller)[outer.block])
        yield replace(
            outer,
            callee=inner.callee,
            share=arrives * program.functions[inner.caller].anew * onward,
            resolution="supplied",
            indirect=True,
            protections=inner.protections + outer.protections,
            detached=inner.detached or outer.detached,
        )


def _sites_by_function(program: Program) -> Callable[[int], list[_Site]]:
    return cache(lambda function: _sites_in(program.functions[function].facts.control))


def _sites_in(control: ControlFlow) -> list[_Site]:
    """By block. A branch in a loop has several rounds in which to be taken."""
    sites = [_Site(block.chance, False) for block in control.blocks]
    backwards = [e for e in control.edges if EXIT_BLOCK != e.target <= e.source]
    for edge in sorted(backwards, key=lambda edge: edge.target):  # the outermost loop counts
        entered = control.blocks[edge.target].chance * BRANCHES.loop_entered
        for block in range(edge.target + 1, edge.source + 1):
            chance, is_looped = sites[block]
            if not is_looped and chance < entered:
                chance = entered * (1 - (1 - chance / entered) ** ROUNDS)
            sites[block] = _Site(chance, True)
    return sites


def _drawn(call: Call, site: _Site) -> float:
    """That the site, if it runs at all, reaches this target at least once."""
    if call.share == 1 or call.resolution in _ODDS_ALREADY:
        return call.share
    missed: float = 1 - call.share**DISPATCH
    return 1 - missed ** (ROUNDS if site.is_looped and call.resolution not in _BY_CLASS else 1)
