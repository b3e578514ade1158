"""The steps from usage to the system's reliability, and the result that they leave."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Literal

import numpy as np

from reliability.chain.read import read_chain
from reliability.chain.solve import solve_chain
from reliability.prediction.arrays import Floats
from reliability.prediction.assumptions import Assumptions
from reliability.prediction.calibration import Scale, calibrate
from reliability.prediction.chain import Grouping, Traffic, chain_model, usage_traffic
from reliability.prediction.classic import classic_traffic, estimates_per_visit
from reliability.prediction.escape import EscapeAnalysis, Escapes
from reliability.prediction.estimate import Estimates, OwnHazard, estimate_functions, hazard_of
from reliability.prediction.sampling import Samples, at_quantile
from reliability.prediction.system import System
from reliability.prediction.usage import Entries, Usage
from reliability.prediction.with_callees import CallSolver
from reliability.solution import Solution

ModelName = Literal["usage", "classic"]
MODEL_NAMES: tuple[ModelName, ...] = ("usage", "classic")


@dataclass(frozen=True)
class Inputs:
    system: System
    entries: Entries
    usage: Usage
    own: Sequence[OwnHazard]
    grouping: Grouping
    assumptions: Assumptions
    given: Mapping[int, float] = field(default_factory=dict)
    """The reliabilities per visit that the user set, by component."""
    samples: Samples = field(default_factory=dict)
    runs: int = 0
    failures: int = 0


@dataclass(frozen=True)
class Prediction:
    estimates: Estimates
    escapes: Mapping[int, Escapes]
    scale: Scale
    masses: Floats
    chain: dict[str, Any]
    solution: Solution
    reliability: float
    failure: float
    interval: tuple[float, float]
    with_callees: CallSolver
    model: Callable[[ModelName], "Model"]
    """Builds a model when it is first asked for, since most outputs show only one."""


@dataclass(frozen=True)
class Model:
    """A chain whose components' reliabilities depend on the scale."""

    inputs: Inputs
    traffic: Traffic
    estimates: Estimates
    visits: Floats
    """Those over which each component's failure mass is spread."""

    def chain(self, scale: float) -> dict[str, Any]:
        grouping = self.inputs.grouping
        reliabilities = np.exp(-grouping.totals(self.estimates.masses(scale)) / self.visits)
        reliabilities[list(self.inputs.given)] = list(self.inputs.given.values())
        return chain_model(grouping.names, self.traffic, reliabilities)

    def solve(self, scale: float) -> Solution:
        return solve_chain(read_chain(self.chain(scale)))

    def reliability(self, scale: float) -> float:
        return self.solve(scale).reliability or 0.0

    def bound(self, scale: float, factor: float, quantile: float) -> float:
        """One end of the interval, at which the scale is `factor` times its own value."""
        estimates = at_quantile(self.estimates, self.inputs.samples, quantile, factor)
        return replace(self, estimates=estimates).reliability(scale)

    def failure(self, scale: float) -> float:
        return self.solve(scale).failure_probability or 0.0


def predict(inputs: Inputs, model_name: ModelName) -> Prediction:
    escape = EscapeAnalysis(inputs.system)
    escapes = escape.escapes(inputs.usage.of_reached(), inputs.entries)
    estimates = estimate_functions(inputs.own, inputs.usage, escapes, inputs.assumptions)

    @cache
    def model(name: ModelName) -> Model:
        return _usage_model(inputs, estimates) if name == "usage" else _classic_model(inputs)

    chosen = model(model_name)
    scale = _scale(chosen)
    solution = chosen.solve(scale.value)
    operational, logical = estimates.hazards(scale.value)
    return Prediction(
        estimates=estimates,
        escapes=escapes,
        scale=scale,
        masses=_masses(model("usage"), scale.value),
        chain=chosen.chain(scale.value),
        solution=solution,
        reliability=solution.reliability or 0.0,
        failure=solution.failure_probability or 0.0,
        interval=(
            chosen.bound(scale.high, scale.high / scale.value, quantile=0.95),
            chosen.bound(scale.low, scale.low / scale.value, quantile=0.05),
        ),
        with_callees=CallSolver(
            inputs.system,
            escape,
            inputs.own,
            operational,
            logical,
            inputs.assumptions.raising_share,
        ),
        model=model,
    )


def _usage_model(inputs: Inputs, estimates: Estimates) -> Model:
    traffic = usage_traffic(inputs.system, inputs.grouping, inputs.entries, inputs.usage)
    return Model(inputs, traffic, estimates, traffic.leaving / traffic.starts.sum())


def _classic_model(inputs: Inputs) -> Model:
    system, grouping, entries = inputs.system, inputs.grouping, inputs.entries
    return Model(
        inputs,
        classic_traffic(system, grouping, entries, inputs.usage),
        estimates_per_visit(system, grouping, entries, inputs.own, inputs.assumptions),
        np.ones(len(grouping.names)),
    )


def _scale(model: Model) -> Scale:
    inputs = model.inputs
    low, high = inputs.assumptions.scale_low, inputs.assumptions.scale_high
    if not inputs.runs:
        return Scale(1.0, low, high)
    return calibrate(model.failure, inputs.runs, inputs.failures, low, high)


def _masses(model: Model, scale: float) -> Floats:
    """A given component's functions share its mass as their estimates would have."""
    masses = model.estimates.masses(scale)
    for component, reliability in model.inputs.given.items():
        members = model.inputs.grouping.component_of == component
        shares = masses[members] if masses[members].any() else np.ones(members.sum())
        masses[members] = (
            shares / shares.sum() * hazard_of(1 - reliability) * model.visits[component]
        )
    return masses
