"""The linked program. Functions, classes and modules refer to one another by index."""

from typing import Literal

from msgspec import Struct

from archextract.entries.entry import Entry
from archextract.facts import NOWHERE, FunctionFacts
from archextract.project import Project, UnresolvedImport
from archextract.risks import ErrorHandler, FieldUse, OutsideCall, Protections, Raising, Risk
from archextract.sources.resolution.disk import Question

Resolution = Literal[
    "import",  # to a module's top-level code
    "value",  # the callee or the receiver was followed as a value
    "annotation",  # the receiver's class was read from an annotation
    "override",  # a subclass's version of the method
    "implicit",  # a property, an operator or another special method
    "built-name",  # getattr with a name that is partly known
    "callback",  # handed to code outside the project, which calls it
    "decorated",  # from a caller to the function that a decorator's wrapper calls for it
    "wrapped",  # from that wrapper, which others may share: usage takes the "decorated" call
    "guess",  # by the method's name alone
    "supplied",  # to what the callee is given and calls. Only usage has these, and the next.
    "around",  # from an entry point to what runs with it, as its middleware.
]


class Function(Struct, frozen=True, gc=False):
    id: str
    """`path:qualname`, with `#2` and so on for later definitions of the same name."""
    module: int
    facts: FunctionFacts
    owner: int = NOWHERE
    """The class of a method."""
    risks: tuple[Risk, ...] = ()
    raisings: tuple[Raising, ...] = ()
    outside_calls: tuple[OutsideCall, ...] = ()
    protections: Protections = ()
    """One for each of its regions, in their order, and then those of libraries' retries."""
    wrapping: Protections = ()
    """What its decorators put around each call of it."""
    field_uses: tuple[FieldUse, ...] = ()
    anew: float = 1.0
    """That a call runs it. A memoised function runs only the first time."""


class Call(Struct, frozen=True, gc=False):
    """One target of one call site."""

    caller: int
    callee: int
    site: int
    """The same for all targets of a site, and unique within the caller."""
    line: int
    block: int
    share: float
    """That the site, when it runs, reaches this target. Alternatives sum to at most 1."""
    resolution: Resolution
    indirect: bool = False
    """Another function stands between the two."""
    through: tuple[int, ...] = ()
    """For a "decorated" call, the wrappers that it passes, outermost first."""
    variable: int = 0
    """The operation that makes the call."""
    protections: Protections = ()
    """All that an exception meets between the callee and the caller's own caller."""
    detached: bool = False
    """The callee runs in another thread or later, so its exceptions never reach the caller."""


class Supply(Struct, frozen=True, gc=False):
    """One call hands its callee the target of another. Both are indices into the calls."""

    outer: int
    inner: int
    share: float
    """That the inner site reaches this target, when it runs for the outer call."""


class Class(Struct, frozen=True):
    name: str
    """The module's import name and the qualified name, dotted."""
    module: int
    line: int
    bases: tuple[int, ...]
    """The project's classes in its MRO, itself left out."""
    outside_bases: tuple[str, ...]
    """Dotted names of its other ancestors, as far as they are known."""
    methods: tuple[tuple[str, int], ...]
    """Each name that an instance offers, inherited too, with the function behind it."""


class Export(Struct, frozen=True):
    """A module-level name, defined or imported there, that stands for the project's own code."""

    module: int
    name: str
    listed: bool | None
    """Whether `__all__` lists it; None in a module without one."""
    functions: tuple[int, ...]
    """A decorated function stands for itself here, not for its wrapper."""
    classes: tuple[int, ...]
    """The classes that it is, or is an instance of."""


class Handoff(Struct, frozen=True):
    """A function or class given to code outside the project, as argument or to a decorator."""

    receiver: str
    """Dotted, through calls and base classes: `flask.Flask.route`; `?.route` on an unknown."""
    function: int
    cls: int
    """One of `function` and `cls` is NOWHERE."""
    as_decorator: bool
    keyword: str = ""
    caller: int = NOWHERE
    variable: int = 0
    """Where it is handed over."""


class Program(Struct, frozen=True):
    project: Project
    functions: tuple[Function, ...]
    """Module by module, each in the order of its facts."""
    top_level: tuple[int, ...]
    """For each module, the function that is its top-level code."""
    calls: tuple[Call, ...]
    classes: tuple[Class, ...]
    exports: tuple[Export, ...]
    handoffs: tuple[Handoff, ...]
    call_sites: int
    """The calls written in the source."""
    guessed_sites: int
    unresolved_sites: int
    """Those with no known target, within the project or outside it."""
    unresolved_imports: tuple[UnresolvedImport, ...] = ()
    disk_answers: dict[Question, bool] = {}
    """All that it rests on besides the project as it was read."""
    lineages: dict[str, tuple[str, ...]] = {}
    """For each class of exception that is raised or caught, itself and all its ancestors."""
    refusals: frozenset[str] = frozenset()
    """The outside classes among those that some framework turns into a planned answer."""
    error_handlers: tuple[ErrorHandler, ...] = ()
    entries: tuple[Entry, ...] = ()
    """All that outside code may call, found or named. Their weights are rough."""
    supplies: tuple[Supply, ...] = ()
