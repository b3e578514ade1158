"""The call graph as the prediction sees it. Functions are numbered from 0."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from reliability.arrays import Floats, Indices, Mask
from reliability.prediction.paths import PathGraph

ANY_EXCEPTION = "Exception"
"""What a logical fault raises: its class is not known."""
FATAL = "(fatal)"
"""What an exception becomes at a handler that only ends the run. No handler takes it."""

Escapes = Mapping[str, float]
"""By exception, where it is below 1."""


def outage_class(exception: str, service: str) -> str:
    """A service's exceptions are followed apart, since a retry fails as often as the service."""
    return f"{exception} from {service}" if service and exception not in ("", FATAL) else exception


def split_outage(name: str) -> tuple[str, str]:
    """The class, and the service if it has one."""
    exception, _, service = name.partition(" from ")
    return exception, service


class Link(Struct, frozen=True, gc=False):
    """All the call sites by which one function calls another."""

    caller: int
    callee: int
    chance: float
    """That one call of the caller makes at least one of these calls."""
    weight: float
    """The sites, each counted with its chance."""
    sites: float
    """The sites, each counted with this callee's share of its targets."""
    passes: Mapping[str, float] | None = None
    """By exception, the chance that it gets past the caller's handlers, where that is below 1."""
    script_only: bool = False
    """The call is made when the module is run as a script, but not when it is imported."""
    becomes: Mapping[str, str] | None = None
    """By exception, the class that the caller raises in its place."""


@dataclass(frozen=True)
class System:
    top_level: Sequence[int]
    """For each function, the top-level code of its module, which runs before it."""
    links: Sequence[Link]
    entry_passes: Mapping[int, Mapping[str, float]] = field(default_factory=dict)
    """What gets past a function's own decorators when it is called from outside."""

    @property
    def size(self) -> int:
        return len(self.top_level)

    @cached_property
    def is_top_level(self) -> Mask:
        return np.equal(self.top_level, np.arange(self.size))

    @cached_property
    def callers(self) -> Indices:
        return np.array([link.caller for link in self.links], dtype=np.intp)

    @cached_property
    def callees(self) -> Indices:
        return np.array([link.callee for link in self.links], dtype=np.intp)

    @cached_property
    def chances(self) -> Floats:
        return np.array([link.chance for link in self.links], dtype=float)

    @cached_property
    def links_from(self) -> list[list[Link]]:
        outgoing: list[list[Link]] = [[] for _ in range(self.size)]
        for link in self.links:
            outgoing[link.caller].append(link)
        return outgoing

    @cached_property
    def places_to(self) -> list[list[int]]:
        """For each function, where the calls of it stand among the links."""
        incoming: list[list[int]] = [[] for _ in range(self.size)]
        for place, link in enumerate(self.links):
            incoming[link.callee].append(place)
        return incoming

    @cached_property
    def run_graph(self) -> "RunGraph":
        return RunGraph(self)

    def part(self, members: Sequence[int]) -> "System":
        """These functions alone, renumbered in the given order. It must hold whole modules."""
        number = {function: new for new, function in enumerate(members)}
        links = [
            replace(c, caller=new, callee=number[c.callee])
            for function, new in number.items()
            for c in self.links_from[function]
            if c.callee in number
        ]
        passes = {number[f]: through for f, through in self.entry_passes.items() if f in number}
        return System([number[self.top_level[function]] for function in members], links, passes)


class RunGraph:
    """The calls of a run. An import ends at the imported module; a script starts at a copy."""

    def __init__(self, system: System) -> None:
        self.size = system.size
        top_levels = np.flatnonzero(system.is_top_level)
        self.start_of = np.arange(system.size)
        self.start_of[top_levels] = system.size + np.arange(len(top_levels))
        self.function_of = np.concatenate([np.arange(system.size), top_levels])
        self.paths = PathGraph(
            len(self.function_of), self.start_of[system.callers], system.callees, system.chances
        )
