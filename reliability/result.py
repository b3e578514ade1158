"""A solution together with the answers to the questions that were asked of its model."""

from typing import Any

import msgspec
from msgspec import Struct

from reliability.solution import Solution, Unit

FORMAT_VERSION = 1


class Series(Struct, frozen=True):
    """A value is None where the method does not apply."""

    id: str
    name: str
    unit: Unit
    values: tuple[float | None, ...]


class Curves(Struct, frozen=True):
    """Each series has one value for each value of the parameter."""

    parameter: str
    values: tuple[float, ...]
    series: tuple[Series, ...]


class Uncertainty(Struct, frozen=True, omit_defaults=True):
    """How the interval was found. `extremes` is there if all the parameters are ranges."""

    method: str
    parameters: tuple[str, ...]
    draws: int
    confidence: float
    extremes: tuple[float, float] | None = None


class Simulation(Struct, frozen=True, kw_only=True):
    """An estimate of one method's value. `unfinished` runs were stopped, and widen the interval."""

    method: str
    runs: int
    seed: int
    value: float
    interval: tuple[float, float]
    confidence: float
    unfinished: int
    failures: dict[str, float]


class WorkedStep(Struct, frozen=True, omit_defaults=True):
    """A paragraph, then lines of arithmetic or a table whose first row is its header."""

    title: str
    text: str
    lines: tuple[str, ...] = ()
    table: tuple[tuple[str, ...], ...] = ()


class Result(Solution, frozen=True, kw_only=True, omit_defaults=True):
    """What `archrel solve` reports. The fields are those of its JSON."""

    format_version: int
    name: str | None = None
    description: str | None = None
    settings: dict[str, float] | None = None
    warning: str | None = None
    improvement_order: tuple[str, ...] = ()
    bottlenecks: tuple[str, ...] = ()
    interval: tuple[float, float] | None = None
    uncertainty: Uncertainty | None = None
    simulation: Simulation | None = None
    sweep: Curves | None = None
    over_time: Curves | None = None
    cumulative: Curves | None = None
    worked: tuple[WorkedStep, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The JSON document, as plain dicts and lists."""
        return {"format_version": self.format_version, **_plain(msgspec.to_builtins(self))}


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value
