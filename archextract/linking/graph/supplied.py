"""Which caller supplies which target, where a function calls what it is given.

Points-to sets join all callers, so `run(main)` and `run(admin)` would each seem to lead to both.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from archextract.ir import operations as op
from archextract.ir.queries import root
from archextract.linking.graph.sites import Sites
from archextract.linking.model.definitions import Routine
from archextract.program import Call, Supply

_MOST_PAIRS = 400
"""Callers times targets. Beyond it the site is a general dispatcher."""


def supplies(calls: Sequence[Call], sites: Sites) -> Iterator[Supply]:
    alternatives: dict[tuple[int, int], list[int]] = defaultdict(list)
    for index, call in enumerate(calls):
        if call.share < 1 and call.resolution == "value":
            alternatives[call.caller, call.variable].append(index)
    given = {
        site: p for site in alternatives if (p := _parameter(sites.routines[site[0]], site[1]))
    }
    callers: dict[int, list[int]] = {function: [] for function, _ in given}
    for index, call in enumerate(calls):
        if call.callee in callers and call.callee != call.caller and call.resolution != "wrapped":
            callers[call.callee].append(index)
    for (function, variable), (position, method) in given.items():
        inner, outer = alternatives[function, variable], callers[function]
        if len(inner) * len(outer) > _MOST_PAIRS:
            continue
        found = []
        for index in outer:
            targets = _supplied(calls[index], position, method, sites)
            if targets is None:
                found += [Supply(index, each, calls[each].share) for each in inner]
            else:
                chosen = [each for each in inner if calls[each].callee in targets]
                found += [Supply(index, each, 1 / len(chosen)) for each in chosen]
        # Callers that all supply everything tell nothing.
        if len(found) < len(inner) * len(outer):
            yield from found


def _parameter(routine: Routine, variable: int) -> tuple[int, str] | None:
    """The position of the parameter that a site calls, and the method if it calls one."""
    code = routine.unit.facts
    site = code.operations[variable]
    if type(site) is not op.Invoke:
        return None
    callee, method = root(code, site.callee), ""
    if type(callee) is op.Attribute:
        callee, method = root(code, callee.source), callee.name
    if type(callee) is not op.Parameter or callee.function != site.function:
        return None
    return None if routine.signature.receiver and not callee.position else (callee.position, method)


def _supplied(call: Call, position: int, method: str, sites: Sites) -> set[int] | None:
    """None where the argument is not plainly written."""
    unit, signature = sites.routines[call.caller].unit, sites.routines[call.callee].signature
    site = unit.facts.operations[call.variable]
    if type(site) is not op.Invoke or call.resolution == "callback":
        return None
    positional, named = op.split_arguments(site)
    place = position - bool(signature.receiver)
    argument = (
        positional[place] if place < len(positional) else named.get(signature.names[position])
    )
    if argument is None:
        return None
    targets = sites.targets
    return {
        target.function
        for value in unit.cells[argument].values
        for option in (targets.special(value, (method,)) if method else targets.of(value))
        for target in option
    }
