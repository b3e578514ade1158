"""A file cannot be read any more, so the gate cannot see what it does."""

import re
from collections.abc import Iterator

from archrel.diff.gate_settings import GateSettings
from archrel.diff.model.comparison import Comparison
from archrel.diff.rules.observation import Observation


def check(comparison: Comparison, gate: GateSettings) -> Iterator[Observation]:
    """A new one only warns: it may be a template, or data with a Python suffix."""
    base, head = comparison.sides.base, comparison.sides.head
    for path, reason in head.skipped.items():
        if path in base.skipped:
            continue
        line = re.search(r"\bline (\d+)", reason)
        was_read = path in base.components
        counts = "It counts as it was" if was_read else "It is not judged"
        yield Observation(
            path,
            max(1, int(line[1])) if line else 1,
            None,
            f"This file cannot be read: {{}}. {counts}. Repair it, or exclude it in the settings.",
            (reason,),
            only_warns=not was_read,
        )
