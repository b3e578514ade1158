"""What `archrel measure` found. Its JSON is these values as they stand."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

FORMAT_VERSION = 1

Count = Annotated[int, Meta(ge=0)]
Probability = Annotated[float, Meta(ge=0, le=1)]
Interval = tuple[Probability, Probability]
FailureKind = Literal["exception", "hang", "crash", "range", "wrong", "late"]


class Place(Struct, frozen=True):
    """A function, so named that it can be found again after its file has changed."""

    path: str
    """Relative to the spec, or to site-packages."""
    qualname: str
    line: int
    file_digest: str
    digest: str
    """Of the function's own code."""


class Callee(Struct, frozen=True):
    function: Place
    reached: Count
    """The inputs for which it ran."""


class Origin(Struct, frozen=True):
    """Failures that came out of callees."""

    through: tuple[Count, ...]
    """The callees that were running, outermost first, as indices into `callees`."""
    count: Count


class FailingInput(Struct, frozen=True):
    input: dict[str, str]
    """Each value as Python source."""
    detail: str


class Failure(Struct, frozen=True):
    """Inputs that failed in the same way."""

    kind: FailureKind
    cause: str
    location: str | None
    count: Count
    examples: tuple[FailingInput, ...]


class UnreachedPath(Struct, frozen=True):
    line: int
    lines: tuple[int, ...]


class Paths(Struct, frozen=True):
    reached: Count
    total: Count
    unreached: tuple[UnreachedPath, ...]


class DeadlinePoint(Struct, frozen=True):
    seconds: float
    on_time: Probability
    """Among the inputs that did not fail."""
    reliability: Probability


class Deadline(DeadlinePoint, frozen=True):
    curve: tuple[DeadlinePoint, ...]


class MeasuredFunction(Struct, frozen=True):
    target: str
    function: Place
    operational: Probability
    logical: Probability | None
    """None without an oracle."""
    reliability: Probability
    operational_interval: Interval
    logical_interval: Interval | None
    interval: Interval
    exact: bool
    """Every input of the domain ran."""
    domain_size: int | None
    """None for a domain too large to count."""
    inputs: Annotated[int, Meta(ge=1)]
    failures: Count
    """The operational ones."""
    replaced: tuple[str, ...]
    failing: tuple[Failure, ...]
    callees: tuple[Callee, ...]
    origins: tuple[Origin, ...]
    paths: Paths | None
    deadline: Deadline | None
    notes: tuple[str, ...]


class Measurement(Struct, frozen=True):
    format_version: int
    kind: Literal["measurement"]
    python: str
    """The version of the interpreter that ran the functions."""
    functions: tuple[MeasuredFunction, ...]
