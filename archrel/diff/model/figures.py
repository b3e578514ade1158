"""From failure masses to the reliability of each side."""

import math
from dataclasses import dataclass

import numpy as np

from archrel.diff.model.alignment import Alignment
from archrel.diff.model.outcome import Outcome
from archrel.settings.schema import Settings
from reliability.chain.read import read_chain
from reliability.chain.solve import solve_chain
from reliability.prediction.calibration import Scale, calibrate
from reliability.prediction.chain import Grouping, chain_model, usage_traffic
from reliability.prediction.estimate import hazard_of


@dataclass(frozen=True)
class Figures:
    """The base's chain is solved once, and gives the hazard of a run per unit of mass.

    Solving the head's own chain would let a change of traffic alone move the figure.
    """

    hazard_per_mass: float
    scale: Scale
    calibrated: bool

    def failure(self, mass: float) -> float:
        return -math.expm1(-mass * self.hazard_per_mass * self.scale.value)

    def interval(self, mass: float) -> tuple[float, float]:
        hazard = mass * self.hazard_per_mass
        return math.exp(-hazard * self.scale.high), math.exp(-hazard * self.scale.low)


def figures_from(base: Outcome, alignment: Alignment, settings: Settings) -> Figures:
    low, high = settings.assumptions.scale_low, settings.assumptions.scale_high
    if not base.mass:
        return Figures(1.0, Scale(1.0, low, high), False)
    hazard = hazard_of(_failure_of_chain(base, alignment))
    if not (settings.calibrate and (seen := settings.observed)):
        return Figures(hazard / base.mass, Scale(1.0, low, high), False)
    scale = calibrate(lambda s: -math.expm1(-hazard * s), seen.runs, seen.failures, low, high)
    return Figures(hazard / base.mass, scale, True)


def _failure_of_chain(base: Outcome, alignment: Alignment) -> float:
    """On the base's own functions, so that this is the figure of `archrel analyze`."""
    components = alignment.base.version.components
    names = sorted(set(components.values()))
    number = {name: index for index, name in enumerate(names)}
    homes = [number[components[code.path]] for _, code in alignment.base.present()]
    grouping, size = Grouping(names, np.array(homes, dtype=np.intp)), len(homes)
    usage = type(base.usage)(**{name: values[:size] for name, values in vars(base.usage).items()})
    traffic = usage_traffic(base.system, grouping, base.entries, usage)
    visits = traffic.leaving / traffic.starts.sum()
    reliabilities = np.exp(-grouping.totals(base.masses[:size]) / visits)
    solution = solve_chain(read_chain(chain_model(names, traffic, reliabilities)))
    return solution.failure_probability or 0.0
