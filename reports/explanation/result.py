"""An explanation. Its JSON has the same names; docs/explain.md explains them."""

from typing import Literal

from msgspec import Struct

from archextract.project import Skipped
from archextract.risks import HandlerAction
from reliability.prediction.assumptions import Assumptions
from reports.analysis.result import (
    CallResult,
    ComponentResult,
    CutResult,
    FunctionResult,
    MisplacedResult,
    ModuleResult,
    Step,
    Swallowed,
    SystemResult,
)
from reports.places import Notebooks, place_text
from reports.raises.result import Raised

FORMAT_VERSION = 1

Kind = Literal["function", "module", "component"]


class Namesake(Struct, frozen=True):
    kind: Kind
    name: str


class EntryShare(Struct, frozen=True):
    function: str
    reason: str
    weight: float
    chance: float
    """That one call of this entry point leads here, by any path."""


class UsageStory(Struct, frozen=True):
    running: float
    """The part of the usage in which it works for the run, and not only for an import."""
    entries: tuple[EntryShare, ...]
    """Those with a path that is not negligible. Empty under a trace."""
    traced: tuple[int, int] | None
    """The traced runs that reached it, and all of them."""
    start: str
    """The first function of the likeliest path."""
    path: tuple[CallResult, ...]


class FaultTerm(Struct, frozen=True):
    feature: str
    value: float
    power: float


class Faults(Struct, frozen=True):
    """`exp(intercept)`, times `(1 + value) ^ power` for each term."""

    intercept: float
    terms: tuple[FaultTerm, ...]


class Inflow(Struct, frozen=True):
    caller: str | None
    """None where a run starts at the function itself."""
    flow: float
    passes: float
    """What gets past the handlers around the call."""
    onward: float
    """What gets from the caller to the user."""


class EscapeTerm(Struct, frozen=True):
    """One way to fail: an exception of a risky operation, or a logical fault."""

    exception: str
    logical: bool
    hazard: float
    uncaught: float
    """That the exception reaches the user."""
    escape: float
    """That the failure does. A logical fault may also give a wrong value."""
    inflows: tuple[Inflow, ...] = ()
    """Only where `uncaught` is below 1."""
    divisor: float = 1.0
    """Of the inflows' sum."""
    in_cycle: bool = False


class Guard(Struct, frozen=True):
    """A handler above the function that stops some of its failures."""

    function: str
    path: str
    line: int
    catches: tuple[str, ...]
    attempts: int
    outcome: HandlerAction
    """What happens in the end: of a retry, when its last attempt has failed."""
    passes: float


class SourceLine(Struct, frozen=True):
    line: int
    text: str
    chance: float | None


class Decision(Struct, frozen=True):
    line: int
    label: str
    chance: float


class BasisPath(Struct, frozen=True):
    decisions: tuple[Decision, ...]
    chance: float
    end: Decision


class Flow(Struct, frozen=True):
    blocks: int
    edges: int
    paths: tuple[BasisPath, ...]
    source: tuple[SourceLine, ...]
    """Its own code, without the bodies of the functions within it."""


class FunctionStory(Struct, frozen=True):
    result: FunctionResult
    summary: str
    component: ComponentResult
    rank: tuple[int, int]
    """Its place by share of failure, and the number of functions."""
    with_callees: float
    mass: float
    operational_known: bool
    logical_known: bool
    """Measured or given, so that neither exposure nor scale applies."""
    usage: UsageStory
    faults: Faults
    escape: tuple[EscapeTerm, ...]
    guards: tuple[Guard, ...]
    flow: Flow
    callers: tuple[CallResult, ...]
    callees: tuple[CallResult, ...]
    raises: tuple[Raised, ...] = ()
    quotes: dict[str, str] = {}
    """The source of the lines on their way, by `path:line`."""


class Gateway(Struct, frozen=True):
    """A function at which control enters a module or a component."""

    function: str
    usage: float
    alone: float
    with_callees: float
    exact: bool


class Neighbour(Struct, frozen=True):
    name: str
    calls: dict[str, int]
    """Pairs of caller and callee, by how they were resolved."""


class Visit(Struct, frozen=True):
    """A component's reliability per visit is `exp(-mass / visits)`."""

    mass: float
    visits: float
    transitions: dict[str, float]


class PartStory(Struct, frozen=True):
    """A module or a component."""

    component: ComponentResult
    modules: tuple[ModuleResult, ...]
    failure_share: float
    mass: float
    visit: Visit | None
    """Only of a component."""
    functions: tuple[FunctionResult, ...]
    gateways: tuple[Gateway, ...]
    callers: tuple[Neighbour, ...]
    callees: tuple[Neighbour, ...]
    cuts: tuple[CutResult, ...]
    misplaced: tuple[MisplacedResult, ...]
    swallowed: tuple[Swallowed, ...]


class Explanation(Struct, frozen=True, kw_only=True):
    format_version: int = FORMAT_VERSION
    kind: Kind
    name: str
    namesakes: tuple[Namesake, ...]
    """What else the name that was asked for can mean."""
    function: FunctionStory | None
    part: PartStory | None
    steps: tuple[Step, ...]
    system: SystemResult
    assumptions: Assumptions
    skipped: tuple[Skipped, ...]
    warnings: tuple[str, ...]
    notebooks: Notebooks = {}

    def place(self, path: str, line: int) -> str:
        return place_text(self.notebooks, path, line)
