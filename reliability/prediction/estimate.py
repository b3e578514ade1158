"""A function's part in a run's failure: its failure mass.

m(f) = -ln(1 - u(f) x e(f) x (1 - r(f)))
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reliability.arrays import Floats
from reliability.prediction.assumptions import Assumptions
from reliability.prediction.hazards import ALMOST_CERTAIN, Hazards
from reliability.prediction.system import Escapes


@dataclass(frozen=True)
class Estimates:
    """`scale` multiplies the hazards that rest on assumptions."""

    own: Hazards
    row_escape: Floats
    """For each row of `own`, the chance that its failure reaches the user."""
    exposure: Floats
    """What is left of a function's assumed hazard, given how much of its usage is on import."""
    usage: Floats

    def row_hazards(self, scale: float) -> Floats:
        own = self.own
        return own.hazard * np.where(own.known, 1.0, self.exposure[own.function] * scale)

    def hazards(self, scale: float) -> tuple[Floats, Floats]:
        """By function, the operational and the logical one."""
        rows, is_logical = self.row_hazards(scale), self.own.is_logical
        return self.own.totals(rows * ~is_logical), rows[is_logical]

    def escape(self, scale: float) -> Floats:
        caught = np.asarray(1 - self.row_escape, dtype=np.float64)
        return 1 - self._share(caught, scale)

    def assumed_share(self, scale: float) -> Floats:
        """Of each function's hazard, the part that was neither measured nor given."""
        return self._share(np.where(self.own.known, 0.0, 1.0), scale)

    def masses(self, scale: float) -> Floats:
        hazard = self.own.totals(self.row_hazards(scale))
        return failure_mass(self.usage * self.escape(scale), hazard)

    def row_shares(self, scale: float) -> Floats:
        """Each row's part of its function's mass."""
        escaping = self.row_hazards(scale) * self.row_escape
        return _ratio(escaping, self.own.totals(escaping)[self.own.function])

    def _share(self, by_row: Floats, scale: float) -> Floats:
        """Each function's mean over its rows, weighed by hazard."""
        rows = self.row_hazards(scale)
        return _ratio(self.own.totals(rows * by_row), self.own.totals(rows))


def failure_mass(exposed: Floats, hazard: Floats) -> Floats:
    """`exposed` is usage times escape."""
    return -np.log1p(-np.minimum(exposed * -np.expm1(-hazard), ALMOST_CERTAIN))


def row_escapes(own: Hazards, function: int, escapes: Escapes, raising_share: float) -> list[float]:
    """Only a share of logical failures raise. The rest are wrong values, which none catches."""
    rows = own.rows(function)
    *operational, logical = [escapes.get(name, 1.0) for name in own.raises[rows.start : rows.stop]]
    return [*operational, 1 - raising_share * (1 - logical)]


def estimate_functions(
    own: Hazards,
    usage: Floats,
    running: Floats,
    escapes: Mapping[int, Escapes],
    assumptions: Assumptions,
) -> Estimates:
    """`running` is the part of the usage that is not on import."""
    escape = np.ones(len(own.hazard))
    for function, by_class in escapes.items():
        escape[own.first[function] : own.first[function + 1]] = row_escapes(
            own, function, by_class, assumptions.raising_share
        )
    share = running / usage
    return Estimates(own, escape, share + (1 - share) * assumptions.import_exposure, usage)


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.asarray(np.divide(part, whole, out=np.zeros_like(whole), where=whole > 0))
