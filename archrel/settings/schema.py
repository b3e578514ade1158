"""Every setting. docs/settings.md explains each."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from archextract.components.recover import Method
from archextract.entries.entry import TakenFor
from archextract.entries.frameworks import FrameworkRule
from archextract.library.rows import Rows
from archrel.diff.gate_settings import GateSettings
from reliability.prediction.assumptions import Assumptions, Chance


class Observed(Struct, frozen=True):
    runs: Annotated[int, Meta(ge=1, le=10**15)]
    failures: Annotated[int, Meta(ge=0)]

    def __post_init__(self) -> None:
        if self.failures > self.runs:
            raise ValueError("there are more failures than runs")


class Settings(Struct, frozen=True):
    exclude: tuple[str, ...] = ()
    entry: tuple[str, ...] | dict[str, Annotated[float, Meta(gt=0, le=1e15)]] = ()
    taken_for: TakenFor | None = None
    frameworks: tuple[FrameworkRule, ...] = ()
    library: Rows = Rows()

    components: Method = "bunch"
    fixed_components: dict[str, tuple[str, ...]] = {}
    set_aside_omnipresent: bool = False

    model: Literal["usage", "classic"] = "usage"
    assumptions: Assumptions = Assumptions()
    reliability: dict[str, Chance] = {}
    services: dict[str, Chance] = {}
    history: bool = False
    coverage: str | tuple[str, ...] | None = None
    trace: tuple[str, ...] = ()
    failures: tuple[str, ...] = ()
    failure_statuses: tuple[Annotated[int, Meta(ge=1, le=599)], ...] = ()
    measured: tuple[str, ...] = ()
    observed: Observed | None = None
    calibrate: bool = True

    target: Chance | None = None
    fail_under: Chance | None = None
    layers: tuple[str, ...] = ()
    diff: GateSettings = GateSettings()

    jobs: Annotated[int, Meta(ge=1, le=512)] | None = None
    cache: bool = True

    @property
    def coverage_files(self) -> tuple[str, ...]:
        """An empty name asks for none."""
        names = self.coverage if isinstance(self.coverage, tuple) else (self.coverage,)
        return tuple(filter(None, names))
