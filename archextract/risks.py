"""Where exceptions begin, and the handlers that they meet. `exceptions/` finds both."""

from typing import Literal

from msgspec import Struct

from archextract.facts import NOWHERE

RiskKind = Literal[
    "division",
    "index",
    "key",
    "conversion",
    "unpacking",
    "next",
    "none",
    "io",
    "attribute",  # one of the value's classes lacks it
    "type",  # an operator, a loop or an outside function cannot take the value
    "call",  # the callee cannot take the arguments
    "name",  # a name is unbound, undefined, or not in the module that it is imported from
    "domain",  # an outside function refuses some values of the right type
    "mutation",  # a collection changes in its own loop
    "raised",  # a `raise` or `assert` that can end as a crash
]
Grade = Literal["certain", "likely", "possible"]
Origin = Literal["unknown", "literal", "computed", "argument", "outside"]
HandlerAction = Literal["recovers", "reraises", "swallows"]


class Handler(Struct, frozen=True, gc=False):
    """One `except` clause, or the classes that one `suppress` names."""

    line: int
    catches: tuple[str, ...]
    """Built-ins are bare, other classes dotted. `except:` is BaseException."""
    action: HandlerAction
    """A handler swallows when it takes everything and does nothing about it but log."""
    raises: str = ""
    """The class that it raises in place of the one that it caught."""
    rethrows: bool = False
    """Some path raises the caught exception again."""
    gives_up: bool = False
    """It takes everything, and only exits or answers 500: what reaches it is a crash."""
    refuses: bool = False
    """It takes classes by name, and ends the program with a status of failure."""
    is_fault: bool = False
    """What it raises stands for a status of 500."""
    is_star: bool = False
    """An `except*`, which also takes the members of a group."""


class Protection(Struct, frozen=True, gc=False):
    """Handlers that stand together around some code."""

    function: int
    """Where they are written, which may be a context manager or a decorator's wrapper."""
    line: int
    kind: Literal["try", "suppress", "retry"]
    handlers: tuple[Handler, ...]
    attempts: int = 1
    """How often a retry runs the code before it gives up."""
    exhausted: HandlerAction = "reraises"
    """What a retry does when its last attempt fails. Its handlers that try again "recover"."""


Protections = tuple[Protection, ...]
"""The innermost first."""


class FieldUse(Struct, frozen=True, gc=False):
    """An operation asks a model for a name that only its framework could supply."""

    variable: int
    cls: int
    name: str


class Cause(Struct, frozen=True, gc=False):
    """The place where a bad value is made."""

    function: int
    line: int


class Risk(Struct, frozen=True, gc=False):
    """An operation that can leave its domain, with no guard or local handler to remove it."""

    kind: RiskKind
    line: int
    column: int
    end_line: int
    end_column: int
    block: int
    text: str
    """The operation, rewritten and shortened, so that formatting does not change it."""
    raises: str
    """The class as it leaves the function: a handler there may have raised another."""
    grade: Grade
    origin: Origin
    because: str
    variable: int
    begins: str
    """The class that the operation itself raises."""
    protections: Protections = ()
    cause: Cause | None = None
    callee: int = NOWHERE
    """For a call that cannot be served, the function."""
    outside: str = ""
    """The outside function that it calls."""
    service: str = ""
    """The service whose outage it is, where the user gave that a reliability."""


class Raising(Struct, frozen=True, gc=False):
    """A place where an exception can begin, whatever becomes of it."""

    exception: str
    kind: Literal["raise", "operation", "library"]
    line: int
    block: int
    variable: int
    protections: Protections = ()
    grade: Grade = "possible"
    is_rare: bool = False
    """Too seldom to be worth a risk."""
    is_fault: bool = False
    """It is no planned answer, whatever its class: an `assert`, or a status of 500."""
    is_deliberate: bool = False
    """A `raise`, an `assert`, or a call that only serves to raise, such as `abort`."""
    member: str = ""
    """For an exception group, the class of one of its members."""
    because: str = ""


class ErrorHandler(Struct, frozen=True, gc=False):
    """Classes that a framework is told to answer, as by Flask's `errorhandler`."""

    catches: tuple[str, ...]
    function: int
    """The one that answers, or else the one that registers it."""
    line: int
    role: Literal["request", "task", "command"]
    gives_up: bool = False
    """It answers 500."""
    only_for: tuple[int, ...] | None = None
    """The entry points that it serves, if not all of its role."""


class OutsideCall(Struct, frozen=True, gc=False):
    """A call that talks to a service."""

    callee: str
    kind: str
    service: str
    """Empty where only its kind is known."""
    line: int
    block: int
    variable: int
    has_timeout: bool
    takes_timeout: bool
    """The library offers a way to limit the wait."""
    protections: Protections = ()
    unlimited_from: tuple[Cause, ...] = ()
    """The calls of the project's wrappers that give them no timeout to pass on."""
    outage: Risk | None = None
    """How it fails when the service is down. None where it raises nothing then."""

    @property
    def name(self) -> str:
        return self.service or self.kind
