"""A function's own reliability after Gayen and Misra (2009), and its part in a run's failure.

    r(f) = operational x logical
    m(f) = -ln(1 - u(f) x e(f) x (1 - r(f)))

Reliabilities are held as hazards, `-ln r`: these add up, scale, and keep the digits that matter.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from msgspec import Struct

from reliability.prediction.arrays import Flags, Floats
from reliability.prediction.assumptions import Assumptions
from reliability.prediction.escape import Escapes
from reliability.prediction.system import ANY_EXCEPTION
from reliability.prediction.usage import Usage

_ALMOST_CERTAIN = 1 - 1e-15  # a certain failure must still have a finite hazard


class OwnHazard(Struct, frozen=True, gc=False):
    """Of one function's own code, in a run that uses it."""

    operational: Mapping[str, float]
    """By the exception that is raised."""
    logical: float
    operational_known: bool = False
    logical_known: bool = False
    """What was measured or given by the user is not scaled."""


@dataclass(frozen=True)
class Estimates:
    """For each function. `scale` multiplies the hazards that rest on assumptions."""

    operational: Floats
    logical: Floats
    operational_known: Flags
    logical_known: Flags
    exposure: Floats
    """What is left of the assumed hazard, given how much of the usage is on import."""
    operational_escape: Floats
    logical_escape: Floats
    usage: Floats

    def hazards(self, scale: float) -> tuple[Floats, Floats]:
        assumed = self.exposure * scale
        return (
            self.operational * np.where(self.operational_known, 1.0, assumed),
            self.logical * np.where(self.logical_known, 1.0, assumed),
        )

    def escape(self, scale: float) -> Floats:
        operational, logical = self.hazards(scale)
        caught = operational * (1 - self.operational_escape) + logical * (1 - self.logical_escape)
        whole = operational + logical
        return 1 - np.divide(caught, whole, out=np.zeros_like(whole), where=whole > 0)

    def assumed_share(self, scale: float) -> Floats:
        """Of each function's hazard, the part that was neither measured nor given."""
        operational, logical = self.hazards(scale)
        assumed = operational * ~self.operational_known + logical * ~self.logical_known
        return np.asarray(assumed / (operational + logical + 1e-300))

    def masses(self, scale: float) -> Floats:
        operational, logical = self.hazards(scale)
        return failure_mass(self.usage * self.escape(scale), operational + logical)


def hazard_of(failure: float) -> float:
    return -math.log1p(-min(failure, _ALMOST_CERTAIN))


def failure_mass(exposed: Floats, hazard: Floats) -> Floats:
    """`exposed` is usage times escape."""
    return -np.log1p(-np.minimum(exposed * -np.expm1(-hazard), _ALMOST_CERTAIN))


def logical_hazard(expected_faults: float, covered: float, assumptions: Assumptions) -> float:
    """`covered` is the share of the function's basis paths that tests cover."""
    return assumptions.exposure * expected_faults * (1 - assumptions.coverage_effect * covered)


def escape_by_factor(own: OwnHazard, escapes: Escapes, raising_share: float) -> tuple[float, float]:
    """The chance that an operational failure escapes, and that a logical one does."""
    whole = sum(own.operational.values())
    escaping = sum(hazard * escapes.get(name, 1.0) for name, hazard in own.operational.items())
    caught = raising_share * (1 - escapes.get(ANY_EXCEPTION, 1.0))
    return escaping / whole if whole else 1.0, 1 - caught


def estimate_functions(
    own: Sequence[OwnHazard], usage: Usage, escapes: Mapping[int, Escapes], assumptions: Assumptions
) -> Estimates:
    escape = np.ones((2, len(own)))
    for function, by_exception in escapes.items():
        escape[:, function] = escape_by_factor(
            own[function], by_exception, assumptions.raising_share
        )
    running = usage.running / usage.total
    return Estimates(
        operational=np.array([sum(hazard.operational.values()) for hazard in own], dtype=float),
        logical=np.array([hazard.logical for hazard in own], dtype=float),
        operational_known=np.array([hazard.operational_known for hazard in own]),
        logical_known=np.array([hazard.logical_known for hazard in own]),
        exposure=running + (1 - running) * assumptions.import_exposure,
        operational_escape=escape[0],
        logical_escape=escape[1],
        usage=usage.total,
    )
