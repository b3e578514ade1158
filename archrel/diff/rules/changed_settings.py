"""The change edits archrel's settings, which take effect only once it is merged."""

from collections.abc import Iterator

from archrel.diff.gate_settings import GateSettings
from archrel.diff.model.comparison import Comparison
from archrel.diff.rules.observation import Observation


def check(comparison: Comparison, gate: GateSettings) -> Iterator[Observation]:
    for change in comparison.sides.changed_settings:
        wording = "The setting {} changes from {} to {}. That takes effect after the merge."
        names: tuple[str, ...] = (change.name, change.before, change.after)
        if not change.name:
            wording, names = "Repair these settings, or later runs will stop: {}", (change.after,)
        yield Observation(change.path, change.line, None, wording, names, identity=change.name)
