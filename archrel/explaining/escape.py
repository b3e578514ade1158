"""What becomes of a function's failures on their way to the user, as the prediction has it."""

from collections.abc import Iterator, Sequence

from archrel.analysis import handlers
from archrel.analysis.findings import Findings
from reports.explanation.result import EscapeTerm, Guard, Inflow


def escape_terms(found: Findings, index: int) -> tuple[EscapeTerm, ...]:
    """One for each class that its operations raise, and last one for its logical faults."""
    estimates = found.prediction.estimates
    hazards, raises = estimates.row_hazards(found.prediction.scale.value), estimates.own.raises
    *operational, logical = estimates.own.rows(index)
    by_class: dict[str, list[int]] = {}
    for row in operational:
        if estimates.own.hazard[row]:
            by_class.setdefault(raises[row], []).append(row)
    return tuple(
        _term(found, index, rows[0], float(hazards[rows].sum()))
        for rows in (*(by_class[name] for name in sorted(by_class)), [logical])
    )


def _term(found: Findings, index: int, row: int, hazard: float) -> EscapeTerm:
    prediction, own = found.prediction, found.prediction.estimates.own
    exception, escape = own.raises[row], float(prediction.estimates.row_escape[row])
    uncaught, is_logical = prediction.escape(index, exception), bool(own.is_logical[row])
    if uncaught == 1:
        return EscapeTerm(exception, is_logical, hazard, uncaught, escape)
    flows, divisor, in_cycle = prediction.escape_derivation(index, exception)
    links = prediction.model.system.links
    inflows = tuple(
        Inflow(None if link is None else found.ids[links[link].caller], flow, passes, onward)
        for link, flow, passes, _, onward in flows
    )
    return EscapeTerm(exception, is_logical, hazard, uncaught, escape, inflows, divisor, in_cycle)


def guards_above(found: Findings, index: int, terms: Sequence[EscapeTerm]) -> tuple[Guard, ...]:
    """The handlers that hold the function's escape below 1, the nearest first."""
    held = dict.fromkeys(term.exception for term in terms if term.uncaught < 1)
    return tuple(
        Guard(
            found.ids[function],
            found.code[function].path,
            handler.line,
            handler.catches,
            attempts,
            outcome,
            passes,
        )
        for function, handler, attempts, outcome, passes in dict.fromkeys(
            _guards(found, [(index, exception) for exception in held])
        )
    )


def _guards(found: Findings, pending: list[tuple[int, str]]) -> Iterator[handlers.Guard]:
    """Breadth first, up the calls by which these functions' exceptions are held back."""
    links, seen = found.runs.graph.system.links, set(pending)
    for function, exception in pending:
        for inflow in found.prediction.escape_derivation(function, exception).inflows:
            if inflow.link is None:
                yield from found.passages.guards_around(function, exception)
                continue
            yield from found.passages.guards_on(links[inflow.link], exception)
            above = links[inflow.link].caller, inflow.becomes
            if inflow.onward < 1 and above not in seen:
                seen.add(above)
                pending.append(above)
