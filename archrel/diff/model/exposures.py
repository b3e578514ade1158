"""The exceptions that a handler took in the base, and that now get past the same operation."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from archextract.exceptions.catching import CATCH_ALL, Lineages, catches
from archextract.exceptions.flow.bits import Thrown
from archextract.exceptions.flow.escapes import Escape, ExceptionFlow
from archextract.ir.text import describe
from archextract.program import Call
from archextract.risks import Handler, Protections, Raising
from archrel.diff.model.alignment import Alignment, Side
from archrel.diff.model.edits import Edits

_NEAR = 2
"""A risk that lies more calls below a handler is seldom what that was written for."""
_LOOKUPS = ("KeyError", "IndexError")
"""Without its handler, a lookup may be taken for the other kind."""


class Exposure(NamedTuple):
    function: int
    line: int
    exception: str
    handler: Handler
    """The base's."""
    is_handled_above: bool
    crashes_likely: bool
    """It begins at a `likely` or `certain` risk nearby, and ends a run as a crash."""


class Flows(NamedTuple):
    base: ExceptionFlow
    head: ExceptionFlow


def flows_of(alignment: Alignment) -> Flows | None:
    """None where a side is a saved result."""
    base, head = alignment.base, alignment.head
    if not (base.version.program and head.version.program):
        return None
    return Flows(
        ExceptionFlow(base.version.program, base.version.entries),
        ExceptionFlow(head.version.program, alignment.head_entries_by_index()),
    )


def exposures(alignment: Alignment, edits: Edits, flows: Flows, function: int) -> list[Exposure]:
    """For a function on both sides."""
    before = defaultdict(list)
    for key, site in _sites(alignment.base, flows.base, function):
        before[key].append(site)
    found, edit, flow = [], edits.of(function), flows.head
    fate = flow.fates.of[alignment.head.index[function]]
    for key, site in _sites(alignment.head, flow, function):
        twins = [old for old in before[key] if edit.kept.get(old.line) == site.line] or before[key]
        if not (twins and all(old.protections for old in twins)):
            continue
        for thrown, escape in _thrown(flow, site):
            if _taker(site.protections, thrown.exception, flow.program.lineages):
                continue
            takers = [_old_taker(old, thrown.exception, flows) for old in twins]
            if not (all(takers) and takers[0]):
                continue
            # A handler that names a rare class shows that it does happen.
            if not thrown.is_rare or CATCH_ALL.isdisjoint(takers[0].catches):
                bit = flow.propagation.bits.bit[thrown]
                crashes = bool(fate.crash & bit)
                is_handled = bool(fate.handled & bit) and not (fate.crash | fate.refusal) & bit
                is_likely = crashes and not thrown.is_rare and _is_likely(flow, site, escape)
                found.append(
                    Exposure(
                        function, site.line, thrown.exception, takers[0], is_handled, is_likely
                    )
                )
    return found


def _sites(
    side: Side, flow: ExceptionFlow, function: int
) -> Iterator[tuple[Hashable, Raising | Call]]:
    """Each with what it is known by on the other side."""
    index, program = side.index[function], flow.program
    code = program.project.modules[program.functions[index].module].facts.code
    for raising in program.functions[index].raisings:
        yield describe(code, raising.variable), raising
    for route in flow.propagation.routes_from[index]:
        if (call := route.call) and call.resolution != "guess" and not call.detached:
            yield side.number.get(call.callee), call


def _thrown(flow: ExceptionFlow, site: Raising | Call) -> Iterator[tuple[Thrown, Escape | None]]:
    if isinstance(site, Raising):
        yield Thrown.of(site), None
        return
    bits = flow.propagation.bits
    for escape in flow.escapes(site.callee):
        if not (escape.is_rare or escape.has_ended):
            yield next(bits.members(escape.bit))[0], escape


def _is_likely(flow: ExceptionFlow, site: Raising | Call, escape: Escape | None) -> bool:
    near = (each for each in flow.origins(escape) if len(each.steps) <= _NEAR) if escape else ()
    raisings = [each.raising for each in near] if escape else [site]
    return any(
        isinstance(r, Raising) and r.kind != "raise" and r.grade != "possible" for r in raisings
    )


def _old_taker(site: Raising | Call, exception: str, flows: Flows) -> Handler | None:
    """A handler tells the analysis which class an operation raises, so the two sides can differ."""
    lineages = {**flows.base.program.lineages, **flows.head.program.lineages}
    if isinstance(site, Raising) and site.kind != "raise":
        is_lookup = site.exception in _LOOKUPS and exception in _LOOKUPS
        if is_lookup or catches((exception,), site.exception, lineages):
            exception = site.exception
    return _taker(site.protections, exception, lineages)


def _taker(protections: Protections, exception: str, lineages: Lineages) -> Handler | None:
    """The handler that repairs it, or turns it into another. A catch-all that gives up is none."""
    for protection in protections:
        taking = (h for h in protection.handlers if catches(h.catches, exception, lineages))
        handler = next(taking, None)
        if handler and not (handler.rethrows or handler.gives_up):
            return handler
    return None
