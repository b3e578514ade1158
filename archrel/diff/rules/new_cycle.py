"""A new dependency closes a cycle between components."""

from collections.abc import Iterator

from archrel.diff.gate_settings import GateSettings
from archrel.diff.model.comparison import Comparison
from archrel.diff.rules.observation import Observation


def check(comparison: Comparison, gate: GateSettings) -> Iterator[Observation]:
    for new in comparison.dependencies:
        if len(new.cycle) >= gate.new_cycle.threshold:
            yield Observation(
                comparison.alignment.code(new.function).path,
                new.line,
                new.function,
                "This closes a dependency cycle between components: {}. "
                "Move the shared code down, or pass it in.",
                (" -> ".join((*new.cycle, new.source)),),
                identity=f"{new.source} {new.target}",
            )
