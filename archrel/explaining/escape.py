"""What becomes of a function's failures on their way to the user."""

from collections.abc import Iterator, Sequence

from archextract.control.exceptions import catches
from archextract.facts import Protection
from archextract.program import Call, Program
from archrel.analysis.findings import Findings
from archrel.analysis.handlers import HandlerRules, configured, protections_at
from reliability.prediction.system import ANY_EXCEPTION
from reports.explanation.result import EscapeTerm, Guard, Inflow


def escape_terms(found: Findings, index: int) -> tuple[EscapeTerm, ...]:
    prediction = found.prediction
    operational, logical = (
        float(hazards[index]) for hazards in prediction.estimates.hazards(prediction.scale.value)
    )
    own = {name: h for name, h in found.assessments[index].hazard.operational.items() if h}
    whole = sum(own.values())
    ways = [(name, False, operational * hazard / whole) for name, hazard in sorted(own.items())]
    terms = []
    for exception, is_logical, hazard in (*ways, (ANY_EXCEPTION, True, logical)):
        uncaught = prediction.escapes.get(index, {}).get(exception, 1.0)
        raising = found.settings.assumptions.raising_share if is_logical else 1.0
        inflows = tuple(_inflows(found, index, exception)) if uncaught < 1 else ()
        escape = 1 - raising * (1 - uncaught)
        terms.append(EscapeTerm(exception, is_logical, hazard, uncaught, escape, inflows))
    return tuple(terms)


def _inflows(found: Findings, index: int, exception: str) -> Iterator[Inflow]:
    system, usage = found.runs.graph.system, found.runs.usage
    if weight := found.runs.weights.get(index):
        yield Inflow(None, weight, system.entry_passes.get(index, {}).get(exception, 1.0), 1.0)
    order = found.prediction.with_callees.escape.in_order(usage.of_reached(), found.runs.weights)
    # As in the estimate, a call that closes a cycle is left out.
    earlier = set(order[: order.index(index)])
    for link in system.links:
        caller = link.caller
        if link.callee == index and link.chance and caller in earlier:
            raised = (link.becomes or {}).get(exception, exception)
            yield Inflow(
                found.ids[caller],
                float(usage.total[caller]) * link.chance,
                (link.passes or {}).get(exception, 1.0),
                found.prediction.escapes.get(caller, {}).get(raised, 1.0),
            )


def guards_above(found: Findings, index: int, terms: Sequence[EscapeTerm]) -> tuple[Guard, ...]:
    """The handlers that hold the function's escape below 1, the nearest first."""
    held = [term.exception for term in terms if term.uncaught < 1]
    if not held:
        return ()
    program, escapes = found.program, found.prediction.escapes
    calls_to: dict[int, list[Call]] = {}
    for call in program.calls:
        if not found.runs.usage.unreached[call.caller]:
            calls_to.setdefault(call.callee, []).append(call)
    guards: list[Guard] = []
    pending, seen = [index], {index}
    for function in pending:
        calls = calls_to.get(function, [])
        for owner, protection in _protections(program, function, calls):
            guards += _guards(found, owner, protection, held)
            held += [
                handler.raises
                for handler in protection.handlers
                if handler.raises not in ("", *held) and any(catches(handler, e) for e in held)
            ]
        for caller in (call.caller for call in calls if call.resolution != "wrapped"):
            if caller not in seen and not escapes.get(caller, {}).keys().isdisjoint(held):
                seen.add(caller)
                pending.append(caller)
    return tuple(dict.fromkeys(guards))


def _protections(
    program: Program, function: int, calls: Sequence[Call]
) -> Iterator[tuple[int, Protection]]:
    """Those around the calls of a function, each with the function that holds it."""
    if retry := program.functions[function].facts.decorator_retry:
        yield function, retry
    for call in calls:
        is_wrapped = call.resolution == "wrapped"
        arguments = program.functions[function].facts.decorator_arguments if is_wrapped else ()
        for protection in protections_at(program.functions[call.caller].facts, call.block):
            yield call.caller, configured(protection, arguments)


def _guards(
    found: Findings, owner: int, protection: Protection, exceptions: Sequence[str]
) -> Iterator[Guard]:
    function = found.program.functions[owner]
    path = found.program.project.modules[function.module].path
    rules = HandlerRules(exceptions, found.settings.assumptions)
    for exception, passes in rules.through([protection]).items():
        handler = next(h for h in protection.handlers if catches(h, exception))
        retried = protection.kind == "retry" and handler.action == "recovers"
        yield Guard(
            function.id,
            path,
            handler.line,
            handler.catches,
            protection.attempts if retried else 1,
            protection.exhausted if retried else handler.action,
            passes,
        )
