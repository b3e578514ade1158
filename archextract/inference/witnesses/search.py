"""The search for a witness.

Inferred values join all paths and all callers. The search follows one path, and comes back out of a
function by the call that it went in by. It prefers the path with the fewest doubts.
"""

import heapq
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any, NamedTuple

from archextract.inference.callers import Caller
from archextract.inference.conditions import Conditions
from archextract.inference.infer import Inference
from archextract.inference.nodes import Default, Elements, Field, File, Keys, Place, Slot
from archextract.inference.witnesses import calls, stores, variables
from archextract.inference.witnesses.lifecycle import Lifecycle
from archextract.inference.witnesses.paths import RULED_OUT, Frame, Paths
from archextract.inference.witnesses.trail import FOUND, Step, Trail
from archextract.ir import operations as op
from archextract.ir.queries import root_chain

_MOST_STEPS = 80
_DEEPEST = 2
_STEPS: dict[type, Callable[[Trail, Step, Any], Iterator[Step]]] = {
    op.Phi: variables.join,
    op.Merge: variables.view,
    op.Narrow: variables.narrowed,
    op.Declared: variables.declared,
    **dict.fromkeys((op.Slice, op.Operator, op.Enter), variables.derived),
    op.Parameter: calls.parameter,
    op.Return: calls.returned,
    **dict.fromkeys((op.Invoke, op.Await), calls.call),
    op.Attribute: stores.attribute,
    Field: stores.field,
    Default: stores.default,
    **dict.fromkeys((op.Iterate, op.Item), stores.part),
    **dict.fromkeys((Slot, Elements, Keys), stores.held),
}


class Witness(NamedTuple):
    place: Place
    """The last operation on the way, which makes the value or names a constant."""
    made: Any
    doubts: int
    is_given: bool
    """It comes from a caller, and others that we do not see may give something else."""
    edge: int


class Witnesses:
    def __init__(self, inference: Inference, conditions: Conditions) -> None:
        self._inference = inference
        self._conditions = conditions
        self._paths = Paths(inference, conditions)
        self._lifecycle = Lifecycle(inference)
        self._depth = 0

    def find(self, file: File, use: op.Site, variable: int, sort: object) -> Witness | None:
        inference, conditions, chain = (
            self._inference,
            self._conditions,
            root_chain(file.code, variable),
        )
        trail = Trail(
            inference, conditions, self._paths, self._lifecycle, sort, chain, self._nested
        )
        guards = conditions.at(file, use.function, use.block)
        frame = Frame(file, use.function, guards, guards=len(guards))
        first = Step(file.base + variable, frame, 0, Place(file, use.variable))
        queue: list[tuple[int, int, Step, Any]] = [(0, 0, first, None)]
        visited: set[tuple[int, Caller | None]] = set()
        order = count(1)
        while queue and len(visited) < _MOST_STEPS:
            _, _, step, before = heapq.heappop(queue)
            if step.node == FOUND:
                return Witness(step.place, before, step.doubts, step.is_given, step.edge)
            if (step.node, step.frame.caller) not in visited:
                visited.add((step.node, step.frame.caller))
                for onward in _steps(trail, step):
                    if onward.doubts < RULED_OUT:
                        heapq.heappush(
                            queue, (onward.doubts, next(order), onward, trail.made(step.node))
                        )
        return None

    def _nested(self, file: File, use: op.Site, variable: int, sort: object) -> int:
        if self._depth >= _DEEPEST:
            return 1
        self._depth += 1
        witness = self.find(file, use, variable, sort)
        self._depth -= 1
        return max(witness.doubts, witness.is_given) if witness else RULED_OUT


def _steps(trail: Trail, step: Step) -> Iterator[Step]:
    made = trail.made(step.node)
    if isinstance(made, op.Site):
        step = trail.entered(step, made, trail.inference.nodes.file_of[step.node])
    if step.doubts >= RULED_OUT:
        return iter(())
    rule = _STEPS.get(type(made))
    return rule(trail, step, made) if rule else trail.onward(step)
