"""What an exercise takes from a project."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from archextract.entries.entry import EntryKind

FEWEST_COMPONENTS = 3


@dataclass(frozen=True)
class Component:
    """`calls` has a count for each component, and `ends` the calls that go no further."""

    letter: str
    names: tuple[str, ...]
    modules: int
    reliability: float
    calls: tuple[int, ...]
    ends: int


@dataclass(frozen=True)
class SmallChain:
    """A run starts in the first component."""

    components: tuple[Component, ...]
    calls_left_out: int
    modules_left_out: int


@dataclass(frozen=True)
class Listing:
    """A function, or parts of it, by line. It `goes_on` if its end is not shown."""

    name: str
    path: str
    lines: Mapping[int, str]
    goes_on: bool


FlowEdge = tuple[int, int, str]
"""From a node to a node, with the outcome of the decision if it is one."""


@dataclass(frozen=True)
class FlowGraph:
    """A node is its first and last line; the last node is the exit.

    It is plain if each decision is an `if`, an `elif` or a loop.
    """

    listing: Listing
    nodes: tuple[tuple[int, int], ...]
    edges: tuple[FlowEdge, ...]
    paths: tuple[tuple[FlowEdge, ...], ...]
    is_plain: bool


@dataclass(frozen=True)
class Witness:
    """If the input `source` is `value`, and the `conditions` hold, the operation raises.

    The input comes by a `parameter`, or else from outside the program.
    """

    line: int
    operation: str
    operand: str
    source: str
    parameter: str | None
    value: str
    why: str
    raises: str
    conditions: tuple[str, ...]


Outcome = Literal["passes", "handles", "exits", "reraises", "replaces"]


@dataclass(frozen=True)
class Clause:
    """An `except` that an exception meets. `raises` is the class that goes on, if one does."""

    line: int
    heading: str
    outcome: Outcome
    raises: str | None
    last_line: int


@dataclass(frozen=True)
class Frame:
    """A function on an exception's way. `leaves_as` is None where the exception ends."""

    listing: Listing
    line: int
    arrives_as: str
    clauses: tuple[Clause, ...]
    leaves_as: str | None
    entry: EntryKind | None


@dataclass(frozen=True)
class Crash:
    witness: Witness
    frames: tuple[Frame, ...]


@dataclass(frozen=True)
class Exercise:
    project: str
    seed: int
    chain: SmallChain
    flow: FlowGraph | None
    crash: Crash | None
