"""What each entry point can raise, for scripts/analysis/views/entries.js."""

from collections.abc import Mapping

from reports.analysis.study import Study
from reports.raises.rows import note_on, raised_by, stop_words
from reports.text import printable

_MOST_SEARCHED = 1_000_000
"""Entry points times functions. Beyond it, a class keeps only its likeliest origin."""


def raises_data(study: Study, functions: Mapping[str, int]) -> dict[str, object]:
    """Witnesses share their tails: a step is a function, a line and the index of the next step."""
    entries = [functions[entry.function] for entry in study.analysis.entries]
    every_origin = len(entries) * len(functions) <= _MOST_SEARCHED
    steps: dict[tuple[int, int, int], int] = {}
    notes: dict[tuple[str, str, str, bool, str], int] = {}
    rows = []
    for entry in entries:
        own = []
        for raised in raised_by(study.flow, entry, every_origin):
            step = -1
            for function, line in zip(raised.via[::-1], raised.lines[::-1], strict=True):
                step = steps.setdefault((functions[function], line, step), len(steps))
            stop = stop_words(raised.stop, study.analysis.notebooks) if raised.stop else ""
            name, note, stop = map(printable, (raised.type, note_on(raised), stop))
            own.append(
                (notes.setdefault((name, raised.ends, note, raised.rare, stop), len(notes)), step)
            )
        rows.append(own)
    return {"every_origin": every_origin, "steps": [*steps], "notes": [*notes], "rows": rows}
