"""`predict`: from a model and a profile to the system's reliability, with every step between."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import msgspec
import numpy as np

from reliability.arrays import Floats
from reliability.chain.read import read_chain
from reliability.chain.solve import solve_chain
from reliability.prediction.calibration import Scale, calibrate
from reliability.prediction.chain import Grouping, Traffic, chain_model, usage_traffic
from reliability.prediction.classic import classic_traffic, estimates_per_visit
from reliability.prediction.escape import Derivation, EscapeAnalysis
from reliability.prediction.estimate import Estimates, estimate_functions
from reliability.prediction.hazards import hazard_of, own_hazards
from reliability.prediction.model import Function, Method, Model, Profile
from reliability.prediction.paths import PathGraph
from reliability.prediction.reach import ReachGraph
from reliability.prediction.sampling import at_quantile, share_at_quantile
from reliability.prediction.system import Escapes, System
from reliability.prediction.usage import (
    Entries,
    Usage,
    estimate_usage,
    in_any_of,
    weights_of,
    with_faint_usage,
)
from reliability.prediction.with_callees import CallSolver
from reliability.solution import Solution


def predict(model: Model, profile: Profile, usage: Usage | None = None) -> "Prediction":
    """`usage` is what `usage_under` gives, where that is known already."""
    usage = usage or usage_under(model.system, profile, model.assumptions.faint_usage)
    analysis = EscapeAnalysis(model.system)
    escapes = analysis.escapes(usage.of_reached(), _entered(profile))
    return Prediction(model, profile, usage, escapes, analysis)


def _entered(profile: Profile) -> Entries:
    """By entry, the share of runs that call it from outside."""
    shares = in_any_of(profile.calls, np.array(list(profile.entries.values())))
    return dict(zip(profile.entries, shares.tolist(), strict=True))


def usage_under(system: System, profile: Profile, faint: float) -> Usage:
    """It does not depend on the system's handlers."""
    if profile.counted is None:
        return estimate_usage(
            system, profile.entries, faint, startup=profile.startup, calls=profile.calls
        )
    total, starts = np.zeros(system.size), weights_of(system, profile.entries)
    total[list(profile.counted.total)] = list(profile.counted.total.values())
    running = total.copy()
    running[list(profile.counted.only_on_import)] = 0.0
    paths = PathGraph(system.size, system.callers, system.callees, system.chances)
    reached_from, reach = paths.from_any(starts)[1], ReachGraph(system, starts)
    return with_faint_usage(system, total, running, reached_from, reach, faint)


@dataclass(frozen=True)
class Figure:
    """A solved figure. For another total mass it is `R ^ (mass / M)`, with no new chain."""

    mass: float
    failure: float
    interval: tuple[float, float]

    def failure_at(self, mass: float) -> float:
        return -math.expm1(-hazard_of(self.failure) * self._ratio(mass))

    def interval_at(self, mass: float) -> tuple[float, float]:
        low, high = self.interval
        return low ** self._ratio(mass), high ** self._ratio(mass)

    def _ratio(self, mass: float) -> float:
        return max(mass, 0.0) / self.mass if self.mass else 1.0


@dataclass(frozen=True)
class ComponentChain:
    """A chain whose components' reliabilities depend on the scale."""

    grouping: Grouping
    given: Mapping[int, float]
    traffic: Traffic
    estimates: Estimates
    visits: Floats
    """Those over which each component's failure mass is spread."""

    def chain(self, scale: float) -> dict[str, Any]:
        reliabilities = np.exp(-self.grouping.totals(self.estimates.masses(scale)) / self.visits)
        reliabilities[list(self.given)] = list(self.given.values())
        return chain_model(self.grouping.names, self.traffic, reliabilities)

    def solve(self, scale: float) -> Solution:
        return solve_chain(read_chain(self.chain(scale)))

    def reliability(self, scale: float) -> float:
        return self.solve(scale).reliability or 0.0

    def failure(self, scale: float) -> float:
        return self.solve(scale).failure_probability or 0.0


@dataclass(frozen=True)
class Prediction:
    """The derivation, in its order. A step is worked out when it is first read, and then kept."""

    model: Model
    profile: Profile
    usage: Usage
    escapes: Mapping[int, Escapes]
    _analysis: EscapeAnalysis
    _chains: dict[Method, ComponentChain] = field(default_factory=dict, init=False)

    def with_functions(self, functions: Sequence[Function]) -> "Prediction":
        """For other code behind the same calls, which leaves usage and escape as they are."""
        return replace(self, model=msgspec.structs.replace(self.model, functions=functions))

    def escape(self, function: int, exception: str) -> float:
        return self.escapes.get(function, {}).get(exception, 1.0)

    def escape_derivation(self, function: int, exception: str) -> Derivation:
        """For a function that runs reach."""
        usage, entries = self._reached, self._entries
        return self._analysis.derivation(function, exception, usage, entries, self.escapes)

    @cached_property
    def estimates(self) -> Estimates:
        own, usage = own_hazards(self.model), self.usage
        assumptions = self.model.assumptions
        return estimate_functions(own, usage.total, usage.running, self.escapes, assumptions)

    def exposed_usage(self, function: int) -> float:
        """The share of runs that use the function; those that only import it count for little."""
        return float(self.usage.total[function] * self.estimates.exposure[function])

    def chain_by(self, method: Method) -> ComponentChain:
        if method not in self._chains:
            self._chains[method] = self._build_chain(method)
        return self._chains[method]

    @cached_property
    def scale(self) -> Scale:
        profile, assumptions = self.profile, self.model.assumptions
        low, high = assumptions.scale_low, assumptions.scale_high
        if not profile.runs:
            return Scale(1.0, low, high)
        runs, failures = profile.runs - profile.placed, profile.failures - profile.placed
        return calibrate(self._unobserved.failure, runs, failures, low, high)

    @cached_property
    def masses(self) -> Floats:
        """By function. A given component's share its mass as their estimates would have."""
        masses = self.estimates.masses(self.scale.value)
        for component, reliability in self.model.given_components.items():
            chain = self.chain_by("usage")
            members = chain.grouping.component_of == component
            shares = masses[members] if masses[members].any() else np.ones(members.sum())
            whole = hazard_of(1 - reliability) * chain.visits[component]
            masses[members] = shares / shares.sum() * whole
        return masses

    @cached_property
    def mass(self) -> float:
        return math.fsum(self.masses.tolist())

    def masses_within(self, function: int) -> list[float]:
        """Its mass by the rows of its hazards: its sources first, and its logical faults last."""
        rows = self.estimates.own.rows(function)
        return self._row_masses[rows.start : rows.stop]

    @cached_property
    def chain(self) -> dict[str, Any]:
        return self.chain_by(self.profile.method).chain(self.scale.value)

    @cached_property
    def solution(self) -> Solution:
        return solve_chain(read_chain(self.chain))

    @property
    def reliability(self) -> float:
        return self.solution.reliability or 0.0

    @cached_property
    def figure(self) -> Figure:
        interval = self._bound(self.scale.high, 0.95), self._bound(self.scale.low, 0.05)
        return Figure(self.mass, self.solution.failure_probability or 0.0, interval)

    @cached_property
    def with_callees(self) -> CallSolver:
        own, rows = self.estimates.own, self.estimates.row_hazards(self.scale.value)
        raising_share = self.model.assumptions.raising_share
        return CallSolver(
            self.model.system, self.usage.reach, self._analysis, own, rows, raising_share
        )

    @cached_property
    def _entries(self) -> Entries:
        return _entered(self.profile)

    @cached_property
    def _reached(self) -> dict[int, float]:
        return self.usage.of_reached()

    @cached_property
    def _row_masses(self) -> list[float]:
        shares = self.estimates.row_shares(self.scale.value)
        return list((shares * self.masses[self.estimates.own.function]).tolist())

    @cached_property
    def _unobserved(self) -> ComponentChain:
        """The chain without the failures whose rates were counted."""
        chain = self.chain_by(self.profile.method)
        own = chain.estimates.own
        own = replace(own, hazard=own.hazard * ~own.observed)
        return replace(chain, estimates=replace(chain.estimates, own=own))

    def _bound(self, scale: float, quantile: float) -> float:
        """One end of the interval."""
        profile = self.profile
        chain = self._unobserved if profile.placed else self.chain_by(profile.method)
        factor = scale / self.scale.value
        own = at_quantile(chain.estimates.own, self.model.functions, quantile, factor)
        bound = replace(chain, estimates=replace(chain.estimates, own=own)).reliability(scale)
        if not profile.placed:
            return bound
        bound *= 1 - share_at_quantile(profile.placed, profile.runs, quantile)
        return min(bound, self.reliability) if quantile > 0.5 else max(bound, self.reliability)

    def _build_chain(self, method: Method) -> ComponentChain:
        model, entries = self.model, self._entries
        system, given = model.system, model.given_components
        grouping = Grouping(model.components, np.array(model.component_of, dtype=np.intp))
        present = np.array([not function.absent for function in model.functions])
        usage = replace(self.usage, total=self.usage.total * present)
        if method == "usage":
            traffic = usage_traffic(system, grouping, entries, usage)
            visits = traffic.leaving / traffic.starts.sum()
            return ComponentChain(grouping, given, traffic, self.estimates, visits)
        traffic = classic_traffic(system, grouping, entries, usage)
        own = self.estimates.own
        estimates = estimates_per_visit(system, grouping, entries, own, model.assumptions)
        return ComponentChain(grouping, given, traffic, estimates, np.ones(len(grouping.names)))
