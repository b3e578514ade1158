"""All that a prediction is made from: a model of the code, and a profile of its use.

Both are plain values that msgspec can encode and decode, so a what-if is an edited copy.
"""

from collections.abc import Mapping, Sequence
from typing import Literal

from msgspec import Struct

from reliability.prediction.assumptions import Assumptions, Grade, ValueOrigin
from reliability.prediction.system import System

Method = Literal["usage", "classic"]
METHODS: tuple[Method, ...] = ("usage", "classic")


class Source(Struct, frozen=True, gc=False):
    """A place where a failure can begin. One call fails there with `chance x prior x passes`."""

    kind: str
    """The name of its prior in the assumptions."""
    raises: str
    """The class of the exception as it leaves the function."""
    chance: float
    """That one call of the function runs it."""
    passes: float = 1.0
    """That the failure gets past the function's own handlers."""
    grade: Grade = "possible"
    origin: ValueOrigin = "unknown"
    service: str = ""
    """The outside service that it calls."""
    observed: float | None = None
    """The share of the function's runs that were seen to crash here. It replaces the product."""


class Measured(Struct, frozen=True):
    """Reliabilities of a function's own code, from running it."""

    operational: float
    logical: float | None
    inputs: int
    failures: int
    exact: bool
    """Every input was tried, and not a sample."""


class Function(Struct, frozen=True, gc=False):
    sources: tuple[Source, ...] = ()
    expected_faults: float = 0.0
    covered: float = 0.0
    """The share of its basis paths that tests cover."""
    measured: Measured | None = None
    given: float | None = None
    """The reliability that the user set. It wins over a measurement."""
    absent: bool = False
    """It only holds a number, so that two versions of a system can share one numbering."""


class Model(Struct, frozen=True):
    """Functions are numbered from 0, alike in all tables."""

    functions: Sequence[Function]
    system: System
    components: Sequence[str]
    component_of: Sequence[int]
    assumptions: Assumptions = Assumptions()
    given_components: Mapping[int, float] = {}
    """The reliabilities per visit that the user set."""
    services: Mapping[str, float] = {}
    """The reliabilities per call that the user set. Each replaces the prior of its sources."""


class CountedUsage(Struct, frozen=True):
    """By function, the share of traced runs that reached it."""

    total: Mapping[int, float]
    only_on_import: frozenset[int] = frozenset()


class Profile(Struct, frozen=True):
    """The operational profile, and what was observed under it."""

    entries: Mapping[int, float]
    """The share of the calls from outside that go to each function."""
    startup: float = 1.0
    """The share of runs that are the first of their process, and so run the imports."""
    counted: CountedUsage | None = None
    """It replaces the estimate of usage."""
    runs: int = 0
    failures: int = 0
    """Observed, to calibrate the scale."""
    placed: float = 0.0
    """Those of the failures that sources carry as `observed`. Only the rest set the scale."""
    method: Method = "usage"
    calls: int = 1
    """How many calls from outside a run makes. Only a library's makes several."""
