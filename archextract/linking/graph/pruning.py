"""Leaves out the long shots: calls that could happen, but that recorded runs seldom make.

Some call must reach each function, so a long shot counts for more the fewer others there are at
the same function. A visitor's dispatcher keeps all its hundred calls for that reason.
"""

from collections.abc import Sequence
from math import fsum

from archextract.program import Call, Function

_LIKELY = {
    **dict.fromkeys(("value", "annotation"), 0.2),
    **dict.fromkeys(("override", "guess", "built-name"), 0.45),
    "implicit": 0.55,
}
"""Below these shares, a call is a long shot."""
_NARROW = 0.15
"""A site has few alternatives when each has this share."""
_FEW_CALLERS = 3


def likely_calls(calls: list[Call], functions: Sequence[Function]) -> list[Call]:
    site_shares: dict[tuple[int, int], list[float]] = {}
    for call in calls:
        if call.share < 1:
            site_shares.setdefault((call.caller, call.site), []).append(call.share)
    # A sure site calls into the project whichever value it has.
    sure = {site for site, shares in site_shares.items() if fsum(shares) > 0.99}
    long_shots: dict[int, list[Call]] = {}
    called = set()
    for call in calls:
        is_sure = (call.caller, call.site) in sure
        least = (
            _NARROW
            if is_sure and call.resolution == "implicit"
            else _LIKELY.get(call.resolution, 0)
        )
        if call.share < least and not call.indirect:
            long_shots.setdefault(call.callee, []).append(call)
        elif call.caller != call.callee:
            called.add(call.callee)
    dropped: set[int] = set()
    for callee, shots in long_shots.items():
        kept = _kept_callers(shots, sure, callee in called, functions)
        dropped.update(id(call) for call in shots if call.caller not in kept)
    return [call for call in calls if id(call) not in dropped]


def _kept_callers(
    shots: list[Call], sure: set[tuple[int, int]], is_called: bool, functions: Sequence[Function]
) -> set[int]:
    """Of the long shots at one function, the callers of those that stay."""
    shots = [call for call in shots if call.caller != call.callee]
    firm = [
        c for c in shots if c.resolution in ("value", "built-name") or (c.caller, c.site) in sure
    ]
    callers = {call.caller for call in firm or ([] if is_called else shots)}
    if len(callers) <= 1:
        return callers
    if len(callers) <= _FEW_CALLERS:
        callers = {call.caller for call in firm if call.share >= _NARROW}
        if callers:
            return callers
    if is_called or not firm:
        return set()

    def likelihood(call: Call) -> tuple[bool, float, str]:
        # Ties go by the digest, which neither moving nor renaming a function changes.
        caller = functions[call.caller].facts
        is_peer = _name(functions[call.caller]) == _name(functions[call.callee])
        return not is_peer, call.share * caller.control.blocks[call.block].chance, caller.digest

    best = max(map(likelihood, firm))
    return {call.caller for call in firm if likelihood(call) == best}


def _name(function: Function) -> str:
    return function.facts.qualname.rpartition(".")[2]
