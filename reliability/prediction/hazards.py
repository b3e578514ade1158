"""Each function's own hazard, way by way, after Gayen and Misra (2009).

    r(f) = operational x logical

Reliabilities are held as hazards, `-ln r`: these add up, scale, and keep the digits that matter.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliability.arrays import Floats, Indices, Mask
from reliability.prediction.assumptions import Assumptions
from reliability.prediction.model import Function, Measured, Model, Source
from reliability.prediction.system import ANY_EXCEPTION

ALMOST_CERTAIN = 1 - 1e-15  # a certain failure must still have a finite hazard


@dataclass(frozen=True)
class Hazards:
    """One row for each way to fail, in a run that uses the function.

    A function's rows are its sources in their order, then any measured failure that no source
    explains, and last its logical faults.
    """

    first: Sequence[int]
    """Each function's first row, and then the number of rows."""
    raises: Sequence[str]
    hazard: Floats
    known: Mask
    """What was measured or given by the user is not scaled."""
    observed: Mask
    """The known ones that were counted in the profile's runs."""

    def rows(self, function: int) -> range:
        return range(self.first[function], self.first[function + 1])

    @cached_property
    def function(self) -> Indices:
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    @cached_property
    def is_logical(self) -> Mask:
        return np.asarray(np.diff(self.function, append=-1) != 0)

    def totals(self, values: Floats) -> Floats:
        """The rows' values summed by function."""
        return np.bincount(self.function, values, len(self.first) - 1).astype(float)


class _Way(NamedTuple):
    raises: str
    hazard: float
    known: bool
    observed: bool = False


def hazard_of(failure: float) -> float:
    return -math.log1p(-min(failure, ALMOST_CERTAIN))


def prior_of(source: Source, assumptions: Assumptions, services: Mapping[str, float]) -> float:
    """The chance that it fails when it runs."""
    if source.service in services:
        return 1 - services[source.service]
    return assumptions.prior(source.kind, source.grade, source.origin)


def failure_at(source: Source, prior: float) -> float:
    """The chance that one call of its function fails there."""
    return source.chance * prior * source.passes if source.observed is None else source.observed


def own_hazards(model: Model) -> Hazards:
    first, ways = [0], list[_Way]()
    for function in model.functions:
        ways += _ways(function, model)
        first.append(len(ways))
    return Hazards(
        first,
        [way.raises for way in ways],
        np.array([way.hazard for way in ways], dtype=float),
        np.array([way.known for way in ways], dtype=bool),
        np.array([way.observed for way in ways], dtype=bool),
    )


def _ways(function: Function, model: Model) -> list[_Way]:
    assumptions = model.assumptions
    operational = [_way(source, model) for source in function.sources]
    untested = 1 - assumptions.coverage_effect * function.covered
    logical = _Way(ANY_EXCEPTION, assumptions.exposure * function.expected_faults * untested, False)
    if function.given is not None:
        return _rescaled([*operational, logical], hazard_of(1 - function.given))
    if measured := function.measured:
        if not any(way.hazard for way in operational):
            operational.append(_Way(ANY_EXCEPTION, 0.0, True))
        operational = _as_measured(operational, measured.operational, measured)
        if measured.logical is not None:
            (logical,) = _as_measured([logical], measured.logical, measured)
    return [*operational, logical]


def _way(source: Source, model: Model) -> _Way:
    if source.observed is not None:
        # These got past every handler, so they go by a name that none takes.
        return _Way(f"{source.raises} (observed)", hazard_of(source.observed), True, True)
    failure = failure_at(source, prior_of(source, model.assumptions, model.services))
    return _Way(source.raises, hazard_of(failure), source.service in model.services)


def _as_measured(ways: list[_Way], reliability: float, measured: Measured) -> list[_Way]:
    if reliability < 1 or measured.exact:
        return _rescaled(ways, hazard_of(1 - reliability))
    # A sample without failures proves no perfection: it only lowers the estimate.
    estimated = sum(way.hazard for way in ways)
    return _rescaled(ways, estimated / (1 + estimated * measured.inputs))


def _rescaled(ways: list[_Way], whole: float) -> list[_Way]:
    """Evidence says how often a function fails, and the estimate says in which ways."""
    estimated = sum(way.hazard for way in ways)
    shares = [way.hazard / estimated for way in ways] if estimated else [0] * (len(ways) - 1) + [1]
    return [_Way(way.raises, whole * s, True) for way, s in zip(ways, shares, strict=True)]
