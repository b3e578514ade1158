"""The gate's settings: one table for each rule. docs/diff.md explains them."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

Level = Literal["fail", "warn", "off"]
Share = Annotated[float, Meta(ge=0, le=1)]
Ratio = Annotated[float, Meta(ge=0, le=1e9)]

_FAILING = frozenset({"failure-rise", "broken-code", "layers", "unreadable-file"})


class RuleSettings(Struct, frozen=True):
    severity: Level | None = None
    """By default the rule chooses it, for each finding."""


class FailureRise(RuleSettings, frozen=True):
    threshold: Ratio | None = None
    """The rise, as a share of the base's failure probability. By default the rule chooses it."""
    floor: Share = 0.001
    """The rise among the runs that execute the changed code, so that one line cannot fail."""


class RiskyOperation(RuleSettings, frozen=True):
    threshold: Share | None = None
    """The share of runs that execute the operation. By default the rule chooses it."""


class RemovedHandler(RuleSettings, frozen=True):
    threshold: Share = 0.0
    """The share of runs that use the function."""


class ReachableCode(RuleSettings, frozen=True):
    threshold: Ratio = 0.01
    """What the code adds, as a share of the base's failure probability."""


class NewDependency(RuleSettings, frozen=True):
    threshold: Annotated[int, Meta(ge=0)] = 1
    """The calls that make the dependency."""


class NewCycle(RuleSettings, frozen=True):
    threshold: Annotated[int, Meta(ge=2)] = 2
    """The components on the cycle."""


class GateSettings(Struct, frozen=True):
    failure_rise: FailureRise = FailureRise()
    broken_code: RuleSettings = RuleSettings()
    risky_operation: RiskyOperation = RiskyOperation()
    removed_handler: RemovedHandler = RemovedHandler()
    new_exception: RuleSettings = RuleSettings()
    outside_call: RuleSettings = RuleSettings()
    layers: RuleSettings = RuleSettings()
    reachable_code: ReachableCode = ReachableCode()
    new_dependency: NewDependency = NewDependency()
    new_cycle: NewCycle = NewCycle()
    unreadable_file: RuleSettings = RuleSettings()
    changed_settings: RuleSettings = RuleSettings()
    accept_comments: bool = True

    def severity(self, rule: str) -> Level:
        settings: RuleSettings = getattr(self, rule.replace("-", "_"))
        return settings.severity or ("fail" if rule in _FAILING else "warn")
