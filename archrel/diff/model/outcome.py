"""The prediction for one side under one profile, as far as the failure masses."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from archrel.diff.model.alignment import Alignment, LinkKey, Side
from archrel.diff.sides.version import Call, Code
from reliability.prediction.arrays import Floats
from reliability.prediction.assumptions import Assumptions
from reliability.prediction.escape import EscapeAnalysis, Escapes
from reliability.prediction.estimate import (
    Estimates,
    OwnHazard,
    estimate_functions,
    hazard_of,
    logical_hazard,
)
from reliability.prediction.system import System
from reliability.prediction.usage import Entries, Usage, estimate_usage

_NO_HAZARD = OwnHazard({}, 0.0)


@dataclass(frozen=True)
class Outcome:
    system: System
    entries: Entries
    own: Sequence[OwnHazard]
    usage: Usage
    escapes: Mapping[int, Escapes]
    assumptions: Assumptions
    startup: float

    @cached_property
    def estimates(self) -> Estimates:
        return estimate_functions(self.own, self.usage, self.escapes, self.assumptions)

    @cached_property
    def masses(self) -> Floats:
        return self.estimates.masses(1.0)

    @cached_property
    def mass(self) -> float:
        return math.fsum(self.masses.tolist())

    def busy(self, function: int) -> float:
        """The share of runs that use the function; those that only import it count for little."""
        return float(self.usage.total[function] * self.estimates.exposure[function])

    def escape(self, function: int, exception: str) -> float:
        return self.escapes.get(function, {}).get(exception, 1.0)


def predict_side(
    system: System,
    entries: Entries,
    own: Sequence[OwnHazard],
    assumptions: Assumptions,
    startup: float,
) -> Outcome:
    if not system.size:
        none = np.zeros(0)
        return Outcome(
            system, {}, own, Usage(none, none, none > 0, np.arange(0)), {}, assumptions, startup
        )
    entries = dict(sorted(entries.items()))
    usage = estimate_usage(system, entries, assumptions.faint_usage, startup=startup)
    escapes = EscapeAnalysis(system).escapes(usage.of_reached(), entries)
    return Outcome(system, entries, own, usage, escapes, assumptions, startup)


def system_of(
    side: Side, calls: Mapping[LinkKey, Call], entry_passes: Mapping[int, Escapes]
) -> System:
    """Links are sorted, so that the order of the source cannot move the last digit."""
    top_level = [side.module_of(function) for function in range(len(side.code))]
    return System(top_level, [calls[key].link for key in sorted(calls)], entry_passes)


def own_hazards(
    alignment: Alignment, assumptions: Assumptions
) -> tuple[list[OwnHazard], list[OwnHazard]]:
    """The base's and the head's. Code that was not edited is as risky as it was."""
    base = [_hazard(code, assumptions) for code in alignment.base.code]
    head = [
        _hazard(code, assumptions) if function in alignment.changed else base[function]
        for function, code in enumerate(alignment.head.code)
    ]
    return base, head


def _hazard(code: Code | None, assumptions: Assumptions) -> OwnHazard:
    if code is None:
        return _NO_HAZARD
    operational: dict[str, float] = {}
    for raises, failure in sorted((risk.raises, risk.failure) for risk in code.risks):
        operational[raises] = operational.get(raises, 0.0) + hazard_of(failure)
    return OwnHazard(operational, logical_hazard(code.expected_faults, 0.0, assumptions))
