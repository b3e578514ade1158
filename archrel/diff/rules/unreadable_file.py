"""A file cannot be read any more, so the gate cannot see what it does."""

import re
from collections.abc import Iterator
from posixpath import dirname

from archrel.diff.gate_settings import GateSettings
from archrel.diff.model.comparison import Comparison
from archrel.diff.rules.observation import Observation
from archrel.diff.sides.hidden import imported


def check(comparison: Comparison, gate: GateSettings) -> Iterator[Observation]:
    """A new one that nothing imports only warns: it may be a template, or data."""
    base, head = comparison.sides.base, comparison.sides.head
    needed = imported(head.skipped, head.imports)
    # An unreadable file in the place of one that has gone is taken for it, renamed.
    held = {comparison.alignment.code(function).path for function in comparison.alignment.held}
    vacated = {dirname(path) for path in held - head.skipped.keys()}
    for path, reason in head.skipped.items():
        if path in base.skipped:
            continue
        line = re.search(r"\bline (\d+)", reason)
        was_read = path in base.components or dirname(path) in vacated
        counts = "It counts as it was" if was_read else "It is not judged"
        yield Observation(
            path,
            max(1, int(line[1])) if line else 1,
            None,
            f"This file cannot be read: {{}}. {counts}. Repair it, or exclude it in the settings.",
            (reason,),
            severity=None if was_read or path in needed else "warn",
        )
