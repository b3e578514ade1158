"""From the exception flow to the rows that every output shows."""

from archextract.exceptions.flow.escapes import Escape, ExceptionFlow
from archextract.exceptions.flow.witnesses import Witness
from reports.places import Notebooks, place_text
from reports.raises.result import Raised, RaisingFunction, Stop


def raising_function(flow: ExceptionFlow, index: int, every_origin: bool) -> RaisingFunction:
    function, entry = flow.program.functions[index], flow.entries.get(index)
    return RaisingFunction(
        function.id,
        _path(flow, index),
        function.facts.line,
        function.facts.qualname,
        function.facts.kind,
        entry.reason if entry else None,
        raised_by(flow, index, every_origin),
    )


def raised_by(
    flow: ExceptionFlow, function: int, every_origin: bool, most: int | None = None
) -> tuple[Raised, ...]:
    """A row for each place where one begins, or else the likeliest of each class and kind.

    `most` limits the places of each. What has ended below the function only says something
    of a run, and so of an entry point.
    """
    shows_ended = every_origin or function in flow.entries
    found = [
        (escape, witness)
        for escape in flow.escapes(function)
        if shows_ended or not escape.has_ended
        for witness in (flow.origins(escape, most) if every_origin else [flow.witness(escape)])
    ]
    rows: dict[tuple[object, ...], Raised] = {}
    for escape, witness in sorted(found, key=lambda pair: _rank(*pair)):
        key = escape.exception, escape.kind, escape.ends, every_origin and witness.origin
        if key not in rows:
            rows[key] = _row(flow, escape, witness)
    return tuple(rows.values())


def note_on(raised: Raised) -> str:
    grade = "rare" if raised.rare else "" if raised.grade == "possible" else raised.grade
    return f"{grade}: {raised.because}" if grade else raised.because


def stop_words(stop: Stop, notebooks: Notebooks) -> str:
    place = place_text(notebooks, stop.path, stop.line)
    if stop.how == "thread":
        return f"It ends the thread, task or callback that starts at {place}."
    return f"The run ends in the handler at {place}."


def _rank(escape: Escape, witness: Witness) -> tuple[bool, bool, bool, float]:
    raising = witness.raising
    is_notable = raising.grade != "possible" or (
        raising.is_deliberate and escape.exception != "AssertionError"
    )
    return escape.ends != "crash", escape.is_rare, not is_notable, witness.cost


def _row(flow: ExceptionFlow, escape: Escape, witness: Witness) -> Raised:
    functions, stop = flow.program.functions, None
    if ended := witness.ended_at:
        stop = Stop(
            "thread" if witness.is_detached else "handler", _path(flow, ended.function), ended.line
        )
    return Raised(
        escape.exception,
        escape.kind,
        escape.ends,
        _path(flow, witness.origin.function),
        witness.origin.line,
        tuple([functions[step.function].id for step in witness.steps]),
        tuple([step.line for step in witness.steps]),
        witness.raising.grade,
        escape.is_rare,
        witness.raising.because,
        stop,
    )


def _path(flow: ExceptionFlow, function: int) -> str:
    return flow.program.project.modules[flow.program.functions[function].module].path
