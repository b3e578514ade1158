"""Leaves out the long shots: calls that could happen, but that recorded runs seldom make.

Some call must reach each function, so a long shot counts for more the fewer others aim at the
same function. A visitor's dispatcher keeps all its hundred calls for that reason. And no function
is cut off: the likeliest way to it stays.
"""

import heapq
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

Pair = tuple[int, int]


def likely_calls(calls: list[Call], functions: Sequence[Function]) -> list[Call]:
    sure = _sure_sites(calls)
    long_shots: dict[int, list[Call]] = {}
    for call in calls:
        if call.share < 1 and not call.indirect and call.share < _least_share(call, sure):
            long_shots.setdefault(call.callee, []).append(call)
    dropped: set[int] = set()
    for shots in long_shots.values():
        kept = _kept_callers(shots, sure, functions)
        dropped.update(id(call) for call in shots if call.caller not in kept)
    needed = _bridges(calls, dropped, functions) if dropped else set()
    return [c for c in calls if id(c) not in dropped or (c.caller, c.callee) in needed]


def _sure_sites(calls: list[Call]) -> set[Pair]:
    """The sites with several targets that call into the project whichever value they have."""
    shares: dict[Pair, list[float]] = {}
    for call in calls:
        if call.share < 1:
            shares.setdefault((call.caller, call.site), []).append(call.share)
    return {site for site, parts in shares.items() if fsum(parts) > 0.99}


def _least_share(call: Call, sure: set[Pair]) -> float:
    if call.resolution == "implicit" and (call.caller, call.site) in sure:
        return _NARROW
    return _LIKELY.get(call.resolution, 0.0)


def _kept_callers(shots: list[Call], sure: set[Pair], functions: Sequence[Function]) -> set[int]:
    """Of the long shots at one function, the callers of those that stay."""
    firm = [
        call
        for call in shots
        if call.caller != call.callee
        and (call.resolution in ("value", "built-name") or (call.caller, call.site) in sure)
    ]
    callers = {call.caller for call in firm}
    if len(callers) <= 1:
        return callers
    # A method that passes a call on to its namesakes is not where they are mainly called from.
    name = _name(functions[shots[0].callee])
    others = {caller for caller in callers if _name(functions[caller]) != name}
    narrow = {c.caller for c in firm if c.share >= _NARROW and len(callers) <= _FEW_CALLERS}
    return narrow | others if len(others) == 1 else narrow


def _name(function: Function) -> str:
    return function.facts.qualname.rpartition(".")[2]


def _bridges(calls: list[Call], dropped: set[int], functions: Sequence[Function]) -> set[Pair]:
    """The dropped calls without which a function would be out of reach.

    Dijkstra's search, by the fewest dropped calls and then by the likeliest path. It starts from
    top-level code, then from what nothing calls, and last from what only a cycle calls.
    """
    leaving: list[list[Call]] = [[] for _ in functions]
    called, doubted = set(), set()
    for call in calls:
        if call.caller != call.callee and call.resolution != "wrapped":
            leaving[call.caller].append(call)
            called.add(call.callee)
            if id(call) in dropped:
                doubted.add(call.callee)
    top_level = [i for i, function in enumerate(functions) if function.facts.kind == "module"]
    everything = range(len(functions))
    reached: set[int] = set()
    bridges: set[Pair] = set()
    best: dict[int, tuple[int, float, int, tuple[int, int]]] = {}
    for roots in (top_level, set(everything) - called, set(everything) - doubted):
        # Ties go by the caller's size, which neither moving nor renaming anything changes.
        queue = [(0, -1.0, 0, (0, 0), root, root, False) for root in sorted(set(roots) - reached)]
        while queue:
            drops, chance, steps, _, function, caller, is_bridge = heapq.heappop(queue)
            if function in reached:
                continue
            reached.add(function)
            if is_bridge:
                bridges.add((caller, function))
            facts = functions[function].facts
            size = facts.metrics.nodes, len(leaving[function])
            for call in leaving[function]:
                callee = call.callee
                if callee not in reached and (leaving[callee] or callee in doubted):
                    further = chance * call.share * facts.control.blocks[call.block].chance
                    is_drop = id(call) in dropped
                    cost = drops + is_drop, further, steps + 1, size
                    if cost <= best.setdefault(callee, cost):
                        best[callee] = cost
                        heapq.heappush(queue, (*cost, callee, function, is_drop))
    return bridges
