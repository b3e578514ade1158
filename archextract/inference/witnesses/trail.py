"""One search for a witness: what it looks for, and what every kind of step needs."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from archextract.facts import NOWHERE
from archextract.inference.conditions import Conditions
from archextract.inference.infer import Inference
from archextract.inference.kinds import NONE_KIND, OBJECT, seen
from archextract.inference.nodes import File, Place
from archextract.inference.witnesses.lifecycle import Lifecycle
from archextract.inference.witnesses.paths import RULED_OUT, Frame, Paths
from archextract.ir import operations as op

UNBOUND = "unbound"
"""The sort of a name that has no value."""
FOUND = -1
"""The node of a step that has reached the place where the value is made."""

_sort = attrgetter("sort")


class Step(Struct, frozen=True, gc=False):
    node: int
    frame: Frame
    doubts: int
    place: Place
    is_given: bool = False
    edge: int = NOWHERE
    """By which the value entered the last join."""

    def on(self, node: int, doubts: int = 0, **changes: Any) -> "Step":
        return replace(self, node=node, doubts=self.doubts + doubts, **changes)


@dataclass(slots=True)
class Trail:
    inference: Inference
    conditions: Conditions
    paths: Paths
    lifecycle: Lifecycle
    sort: object
    use: set[int]
    """The variable that is used, and those that it copies or narrows."""
    doubts_about: Callable[[File, op.Site, int, object], int]
    """Searches for another value, on which this one depends."""

    @property
    def is_none(self) -> bool:
        return self.sort == NONE_KIND.sort

    def made(self, node: int) -> Any:
        return self.inference.nodes.operations[node]

    def carries(self, node: int) -> bool:
        if self.sort is UNBOUND:
            is_unbound = self.inference.nodes.place(node).variable == op.UNBOUND
            return is_unbound or type(self.made(node)) is op.Phi
        return self.sort in map(_sort, self.inference.solver.value(node))

    def entered(self, step: Step, made: op.Site, file: File) -> Step:
        """The step with the tests on the way to an operation."""
        frame = step.frame
        if frame.file is not file or frame.function != made.function:
            frame = Frame(file, made.function)
        frame, doubts = self.paths.assume(
            frame, self.conditions.at(file, made.function, made.block)
        )
        if self.sort is not UNBOUND and self.paths.is_vetted(frame, made.variable, self.is_none):
            doubts = RULED_OUT
        return step.on(
            step.node, doubts, frame=frame, place=Place(file, made.variable), edge=NOWHERE
        )

    def sources(self, step: Step) -> tuple[list[int], bool]:
        """Those that carry the value, and whether this node makes it too."""
        if self.sort is UNBOUND:
            return [], True
        flow = self.inference.solver.flow(step.node)
        own, sources = flow.own, flow.sources
        carrying = [each for each in sources if self.carries(each)]
        return carrying, not carrying or self.sort in map(_sort, own)

    def onward(self, step: Step, doubts: int = 0) -> Iterator[Step]:
        sources, is_made = self.sources(step)
        return (step.on(each, doubts) for each in sources + [FOUND] * is_made)

    def doubts_of_operands(self, step: Step, site: op.Site, operands: Iterable[int]) -> int:
        """What is made of one among several kinds gets here only if that kind does."""
        file, doubts = step.frame.file, 0
        for operand in filter(None, operands):
            kinds = {kind.sort: kind for kind in seen(self.inference.value(file, operand))}
            if len(kinds) > 1:
                return 1 if self.is_none else RULED_OUT
            for sort, kind in kinds.items():
                if kind.form is OBJECT and not self.is_none:
                    doubts = max(doubts, self.doubts_about(file, site, operand, sort))
        return doubts
