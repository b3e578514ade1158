"""What a function's own handlers do about one of its operations."""

from archextract.control.exceptions import ancestors, catches
from archextract.control.flow.graph import Graph
from archextract.control.risks.hazards import Hazard
from archextract.facts import NOWHERE, Handler


def class_on_leaving(hazard: Hazard, graph: Graph) -> str:
    """The class that a failure in the current block ends up as; empty if a handler repairs it."""
    place = graph.protection
    while place != NOWHERE:
        protection = graph.protections[place]
        handler = next((h for h in protection.handlers if _matches(h, hazard)), None)
        if handler and handler.action != "reraises":
            # A retry makes a failure rarer, and a swallow hides it. Neither removes it.
            is_repaired = handler.action == "recovers" and protection.kind != "retry"
            return "" if is_repaired else hazard.raises
        if handler and handler.raises:
            hazard = Hazard(hazard.kind, handler.raises)
        place = protection.parent
    return hazard.raises


def _matches(handler: Handler, hazard: Hazard) -> bool:
    return catches(handler, hazard.raises) or any(
        hazard.family in ancestors(name) for name in handler.catches
    )
