"""The result of an analysis. Its JSON has the same names; docs/result.md explains them."""

from typing import Any, Literal

from msgspec import Struct

from archextract.entries.entry import EntryKind, TakenFor
from archextract.facts import FunctionKind
from archextract.program import Resolution
from archextract.project import Skipped, UnresolvedImport
from archextract.risks import HandlerAction, RiskKind
from reliability.growth.result import LoggedTrend
from reliability.prediction.assumptions import Assumptions, Grade, ValueOrigin
from reports.analysis.outside import OutsideResult
from reports.places import Notebooks, place_text

FORMAT_VERSION = 1
FIRST_GENERATION = "first"
"""That of the results which name none."""

Basis = Literal["assumed", "traced", "calibrated"]
Reached = Literal["run", "import", "unreached", "untested"]
Action = Literal["guard", "retry", "test", "split", "fix"]
Unmatched = Literal["foreign", "changed", "cut_off", "stopped"]


class SystemResult(Struct, frozen=True):
    reliability: float
    failure: float
    """Solved for directly: `1 - reliability` loses digits."""
    interval: tuple[float, float]
    basis: Basis
    model: Literal["usage", "classic"]
    mass: float
    """The sum of the functions' failure masses."""
    assumed_share: float
    """The part of that mass which was neither measured nor given."""
    scale: float
    """The multiple of the assumed hazards that the observations support; 1 without any."""
    startup: float
    """The share of runs that import the project: 1 for a program, and otherwise little."""
    observed_runs: int
    observed_failures: int
    sharpen: tuple[str, ...]
    """What would make the figure surer."""
    placed_failures: float = 0.0
    """Those of the observed failures whose place is known. Only the other runs set the scale."""
    taken_for: TakenFor | None = None
    """None where a trace or the user names the entry points."""
    calls_per_run: int = 1
    """The calls of its API that one use of a library makes. Each is drawn by the weights."""


class MethodResult(Struct, frozen=True):
    id: str
    name: str
    value: float


class PartResult(Struct, frozen=True):
    """A component within a component. Its name is unique among its siblings."""

    name: str
    members: tuple[str, ...]
    failure_share: float
    parts: tuple["PartResult", ...] = ()


class ComponentResult(Struct, frozen=True):
    name: str
    members: tuple[str, ...]
    reliability: float
    """Of one visit."""
    visits: float
    sensitivity: float
    failure_share: float
    interface: tuple[str, ...]
    fan_in: int
    fan_out: int
    cohesion: float
    instability: float
    layer: int
    given: bool
    """The reliability is the user's own."""
    parts: tuple[PartResult, ...] = ()
    """They share out its members. A small component has none."""


class ModuleResult(Struct, frozen=True):
    name: str
    path: str
    component: str
    lines: int
    failure_share: float


class RiskResult(Struct, frozen=True):
    kind: RiskKind
    line: int
    text: str
    raises: str
    chance: float
    """That one call of the function runs the operation."""
    failure: float
    """That it fails there, before `exposure` and `scale`: `chance x prior x passes`."""
    prior: float = 0.0
    """Its kind's, times the factors of its grade and origin."""
    passes: float = 1.0
    """That the failure gets past the function's own handlers."""
    grade: Grade = "possible"
    origin: ValueOrigin = "unknown"
    share: float = 0.0
    """Its part of the system's failure."""
    because: str = ""
    """The reason for its grade, which a reader can check in the source."""
    fatal: bool = False
    """A handler of its own function ends the run on it, so that no caller's handler counts."""
    observed: bool = False
    """Then `failure` was counted in real runs, and nothing multiplies it."""
    service: str = ""
    """The outside service whose given reliability is its prior. Nothing scales that."""
    accepted: str | None = None
    """The reason in the comment that takes it out of the plan."""


class HandlerResult(Struct, frozen=True):
    line: int
    catches: tuple[str, ...]
    action: HandlerAction
    attempts: int


class Code(Struct, frozen=True, gc=False, omit_defaults=True, kw_only=True):
    """A function, a lambda or a module's top-level code, as the source alone shows it.

    A field at its default is left out of the JSON, here and in a call.
    """

    id: str
    path: str
    line: int
    end_line: int
    qualname: str
    kind: FunctionKind
    module: str
    digest: str
    expected_faults: float
    names: int
    attributes: int
    nodes: int
    complexity: int
    halstead_volume: float
    maintainability: float
    lines: int
    risks: tuple[RiskResult, ...] = ()
    handlers: tuple[HandlerResult, ...] = ()

    @property
    def name(self) -> str:
        return self.qualname.rpartition(".")[2]

    @property
    def title(self) -> str:
        return self.module if self.kind == "module" else self.qualname


class FunctionResult(Code, frozen=True, gc=False, omit_defaults=True, kw_only=True):
    elementary: bool
    reached: Reached
    usage: float
    escape: float
    exposure: float
    """1, or less as far as the function only runs on import."""
    operational: float
    logical: float
    reliability: float
    failure_share: float
    reached_from: str | None = None
    """The caller on the likeliest path from an entry point."""
    escapes: dict[str, float] = {}
    """By exception, where handlers hold it below 1."""
    source: Literal["estimated", "measured", "given"] = "estimated"
    covered_paths: tuple[int, int] | None = None
    """The basis paths that tests cover, and all of them."""
    history: tuple[int, int] | None = None
    """Past commits and past fixes."""
    observed: float = 0.0
    """The hazard that comes from counted failures, and is a part of `operational`."""


class CallResult(Struct, frozen=True, gc=False, omit_defaults=True):
    """All the sites by which one function calls another."""

    caller: str
    callee: str
    indirect: bool
    line: int
    resolution: Resolution | Literal["traced"]
    chance: float
    """That one call of the caller makes this call."""
    weight: float
    """The sites, each counted with its chance."""
    sites: float = 1.0
    passes: dict[str, float] | None = None
    """By exception, the chance that it gets past the caller's handlers, where that is below 1."""
    script_only: bool = False
    becomes: dict[str, str] | None = None
    """By exception, the class that the caller raises in its place."""


class EntryResult(Struct, frozen=True):
    function: str
    kind: EntryKind
    reason: str
    weight: float
    reliability: float
    """Of one call, callees included."""
    exact: bool
    """Otherwise the handlers below it got no credit, and `reliability` is a lower bound."""
    passes: dict[str, float]
    """By exception, what gets past the function's own decorators, where that is below 1."""


class DependencyResult(Struct, frozen=True):
    source: str
    target: str
    calls: int
    cut: bool
    """It points up the layers, and its calls are among a cycle's cuts."""


class CutResult(Struct, frozen=True):
    path: str
    line: int
    caller: str
    callee: str
    source: str
    target: str


class CycleResult(Struct, frozen=True):
    components: tuple[str, ...]
    cuts: tuple[CutResult, ...]
    proven_fewest: bool


class MisplacedResult(Struct, frozen=True):
    module: str
    package: str
    belongs_with: str
    gain: float
    calls_at_home: int
    calls_there: int


class ArchitectureResult(Struct, frozen=True):
    method: str
    mq: float
    dependencies: tuple[DependencyResult, ...]
    cycles: tuple[CycleResult, ...]
    misplaced: tuple[MisplacedResult, ...]
    omnipresent: tuple[str, ...]


class Place(Struct, frozen=True):
    path: str
    line: int


class Step(Struct, frozen=True):
    action: Action
    function: str
    path: str
    line: int
    advice: str
    gain: float
    """In reliability, once the steps before it are done."""
    reliability: float
    """After this step and those before it."""
    count: int = 0
    """The real failures that it answers."""
    risk: int | None = None
    """The strongest of the risks that it removes, as a place in its function's `risks`."""
    grade: Grade | None = None
    because: str = ""
    cause: Place | None = None
    """Where the bad value is made or read."""
    also: tuple[Place, ...] = ()
    """The other lines that fail from the same cause."""


class Plan(Struct, frozen=True):
    steps: tuple[Step, ...]
    """The first ten, or as many as reach the target."""
    target: float | None
    steps_to_target: int | None
    """None where there is no target, or all known steps together fall short of it."""
    best: float
    """The reliability after every known step."""


class FailureResult(Struct, frozen=True):
    """An exception that a trace or a log has shown, at its last place in the project."""

    type: str
    path: str
    line: int
    count: int
    predicted: bool
    """A risk of that class was listed there."""
    function: str
    rate: float | None
    """The share of the counted runs that it ended; None if its runs were not counted."""


class LogsResult(Struct, frozen=True):
    matched: int
    unmatched: dict[Unmatched, int]
    """Tracebacks, by the reason."""
    trend: LoggedTrend | None


class Observations(Struct, frozen=True):
    """What traces and logs have shown besides `failures`. The counts are of traced runs."""

    wrong_results: int = 0
    unplaced: int = 0
    refusals: int = 0
    logs: LogsResult | None = None


class Swallowed(Struct, frozen=True):
    """A handler that takes every exception and repairs nothing."""

    function: str
    path: str
    line: int


class CallSites(Struct, frozen=True):
    total: int
    guessed: int
    unresolved: int
    unresolved_share: float


class Analysis(Struct, frozen=True, kw_only=True):
    format_version: int = FORMAT_VERSION
    generation: str = FIRST_GENERATION
    """Of the analysis. Another generation may see the same code differently."""
    system: SystemResult
    methods: tuple[MethodResult, ...]
    plan: Plan
    failures: tuple[FailureResult, ...] = ()
    """The most frequent first."""
    observations: Observations | None = None
    components: tuple[ComponentResult, ...]
    chain: dict[str, Any]
    architecture: ArchitectureResult
    entries: tuple[EntryResult, ...]
    """The heaviest first."""
    outside: tuple[OutsideResult, ...] = ()
    swallowed: tuple[Swallowed, ...]
    skipped: tuple[Skipped, ...]
    left_out: tuple[Skipped, ...]
    unresolved_imports: tuple[UnresolvedImport, ...] = ()
    notebooks: Notebooks = {}
    warnings: tuple[str, ...]
    call_sites: CallSites
    assumptions: Assumptions
    modules: tuple[ModuleResult, ...]
    functions: tuple[FunctionResult, ...]
    calls: tuple[CallResult, ...]

    def place(self, path: str, line: int) -> str:
        return place_text(self.notebooks, path, line)

    def __repr__(self) -> str:
        return f"<Analysis of {len(self.modules)} modules: reliability {self.system.reliability}>"
