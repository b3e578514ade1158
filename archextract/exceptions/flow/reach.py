"""The entry points that one exception takes down, followed through its translations."""

from heapq import heappop, heappush

from archextract.exceptions.flow.bits import UNKNOWN_FAULT, Passage, Thrown
from archextract.exceptions.flow.escapes import ExceptionFlow
from archextract.facts import ENTRY_BLOCK
from archextract.risks import Risk


def entries_crashed(flow: ExceptionFlow, function: int, risk: Risk | None) -> dict[int, float]:
    """By entry point, the chance of its likeliest path. Without a risk, for a fault of any class.

    What fails while a module loads takes down every entry point in it.
    """
    program, propagation = flow.program, flow.propagation
    bits, own = propagation.bits, program.functions[function]
    begun = (
        r
        for r in own.raisings
        if risk and (r.variable, r.exception) == (risk.variable, risk.begins)
    )
    bit = bits.bit[next(map(Thrown.of, begun), UNKNOWN_FAULT)]
    is_script = own.facts.control.blocks[risk.block if risk else ENTRY_BLOCK].main_only
    start = propagation.node(function) if is_script else function
    entered: dict[int, list[int]] = {}
    for entry in flow.entries:
        for node in {propagation.node(entry), program.top_level[program.functions[entry].module]}:
            entered.setdefault(node, []).append(entry)

    def onward(passage: Passage, bit: int) -> int:
        for taken, _, handler, outer in passage.takings:
            if taken & bit and not (handler.rethrows or handler.gives_up):
                instead = bits.bit.get(Thrown.instead(handler))
                return onward(bits.passage(outer), instead) if instead else 0
        return bits.through(passage, bit)

    crashed: dict[int, float] = {}
    waiting = [(-1.0, start, onward(bits.passage(risk.protections if risk else ()), bit))]
    seen = set()
    while waiting:
        negated, node, bit = heappop(waiting)
        if not bit or (node, bit) in seen:
            continue
        seen.add((node, bit))
        for entry in entered.get(node, ()):
            if not bit & flow.refused(entry):
                crashed.setdefault(entry, -negated)
        for route in propagation.routes_to[node]:
            above = bit if route.passage is bits.open else onward(route.passage, bit)
            if above and (route.caller, above) not in seen:
                heappush(waiting, (negated * propagation.chance(route), route.caller, above))
    return crashed
