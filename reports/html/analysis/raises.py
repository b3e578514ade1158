"""What each entry point can raise, for scripts/analysis/views/entries.js."""

from collections.abc import Mapping

from reports.analysis.study import Study
from reports.raises.rows import note_on, raised_by, stop_words
from reports.text import printable

_MOST_ORIGINS = 5
_MOST_WORK = 500_000
"""Calls to look at. An entry point whose search could go beyond gets only its classes."""
_NO_STEP = -1

Note = tuple[str, str, str, bool, str]
"""The class, its ending, the reason, whether it is rare, and where it stops."""


def raises_data(
    study: Study, functions: Mapping[str, int], include_source: bool
) -> dict[str, object]:
    """Each entry point has the index of a list of rows, and a row those of a note and a step.

    Witnesses share their tails: a step is a function, a line and the index of the next step.
    """
    flow, entries = study.flow, study.analysis.entries
    steps: dict[tuple[int, int, int], int] = {}
    notes: dict[Note, int] = {}
    lists: dict[tuple[tuple[int, int], ...], int] = {}

    def row(note: Note, step: int) -> tuple[int, int]:
        return notes.setdefault(note, len(notes)), step

    def with_witnesses(function: int) -> int:
        rows = []
        for raised in raised_by(flow, function, every_origin=True, most=_MOST_ORIGINS):
            step = _NO_STEP
            for name, line in zip(raised.via[::-1], raised.lines[::-1], strict=True):
                step = steps.setdefault((functions[name], line, step), len(steps))
            stop = stop_words(raised.stop, study.analysis.notebooks) if raised.stop else ""
            note = note_on(raised) if include_source else ""  # a reason quotes the code
            name, because, stop = map(printable, (raised.type, note, stop))
            rows.append(row((name, raised.ends, because, raised.rare, stop), step))
        return lists.setdefault(tuple(rows), len(lists))

    alike: dict[tuple[int, int], int] = {}

    def classes_only(function: int) -> int:
        key = flow.propagation.leaving[flow.propagation.node(function)], flow.refused(function)
        if key not in alike:
            escapes = sorted(flow.escapes(function), key=lambda each: each.kind != "raise")
            rows = (
                row((printable(e.exception), e.ends, "", e.is_rare, ""), _NO_STEP) for e in escapes
            )
            alike[key] = lists.setdefault(tuple(dict.fromkeys(rows)), len(lists))
        return alike[key]

    def is_affordable(function: int) -> bool:
        """At worst, the search for each exception looks at every call."""
        exceptions = flow.propagation.leaving[flow.propagation.node(function)].bit_count()
        return flow.work + exceptions * len(study.program.calls) <= _MOST_WORK

    listed = {}
    for entry in sorted(entries, key=lambda entry: entry.weight * (entry.reliability - 1)):
        function = functions[entry.function]
        describe = with_witnesses if is_affordable(function) else classes_only
        listed[entry.function] = describe(function)
    return {
        "most_origins": _MOST_ORIGINS,
        "steps": [*steps],
        "notes": [*notes],
        "lists": [*lists],
        "listed": [listed[entry.function] for entry in entries],
    }
