"""A component now calls one that it did not depend on."""

from collections.abc import Iterator

from archrel.diff.gate_settings import GateSettings
from archrel.diff.model.comparison import Comparison
from archrel.diff.rules.observation import Observation


def check(comparison: Comparison, gate: GateSettings) -> Iterator[Observation]:
    cycles, severity = gate.new_cycle, gate.severity("new-cycle")
    for new in comparison.dependencies:
        told_as_cycle = len(new.cycle) >= cycles.threshold and severity != "off"
        told_as_cycle &= severity == "fail" or gate.new_dependency.severity != "fail"
        if new.calls >= gate.new_dependency.threshold and not told_as_cycle:
            yield Observation(
                comparison.alignment.code(new.function).path,
                new.line,
                new.function,
                "The component {} now depends on {}. Check that the design means it to.",
                (new.source, new.target),
                identity=f"{new.source} {new.target}",
            )
