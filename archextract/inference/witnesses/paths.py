"""What a path through one function has passed, as a search for a witness extends it backwards."""

from collections.abc import Iterable
from typing import NamedTuple

from archextract.facts import ENTRY_BLOCK
from archextract.inference.callers import Caller
from archextract.inference.conditions import Condition, Conditions, passed
from archextract.inference.infer import Inference
from archextract.inference.kinds import NONES, Value
from archextract.inference.nodes import File
from archextract.ir import operations as op
from archextract.ir.queries import root

RULED_OUT = 2
"""Each step that rests on something we cannot check is a doubt, and two of them end a path."""


class Frame(NamedTuple):
    file: File
    function: int
    assumed: tuple[Condition, ...] = ()
    caller: Caller | None = None
    outer: "Frame | None" = None
    """The caller's frame, when the search came in through a result."""
    guards: int = 0
    """How many of the assumed tests stand before the use itself."""


class Paths:
    def __init__(self, inference: Inference, conditions: Conditions) -> None:
        self._inference = inference
        self._conditions = conditions

    def assume(self, frame: Frame, more: Iterable[Condition]) -> tuple[Frame, int]:
        """The longer path, and the doubts that it adds."""
        file, doubts = frame.file, 0
        new = [each for each in more if each not in frame.assumed]
        for condition in new:
            if any(condition.contradicts(other, file) for other in frame.assumed):
                return frame, RULED_OUT
            if self._conditions.is_never_met(file, condition):
                return frame, RULED_OUT
            if frame.caller:
                doubts = max(doubts, self.doubts_of(frame, frame.caller, condition))
        return (frame._replace(assumed=frame.assumed + tuple(new)) if new else frame), doubts

    def doubts_of(self, frame: Frame, caller: Caller, condition: Condition) -> int:
        """About a test of a parameter, given one call's arguments."""
        parameter = root(frame.file.code, condition.subject)
        if type(parameter) is not op.Parameter or condition.relation == "loop":
            return 0
        value = self._given(frame, caller, parameter.position)
        verdict = self._conditions.verdict(frame.file, condition, value)
        if verdict is not None:
            return 0 if verdict else RULED_OUT
        if condition.relation == "none":
            return (
                RULED_OUT if condition.holds and NONES.isdisjoint(value) else int(condition.holds)
            )
        return int(
            condition.relation == "instance"
            or (condition.relation == "true" and not condition.holds)
        )

    def _given(self, frame: Frame, caller: Caller, position: int) -> Value:
        routine = frame.file.unit.routines[frame.function]
        argument = caller.argument(routine, position)
        if argument is not None:
            return self._inference.value(caller.file, argument)
        default = dict(routine.signature.defaults).get(position, op.NOTHING)
        return self._inference.value(frame.file, default)

    def can_reach(self, frame: Frame, exit: op.Return) -> bool:
        """Whether this call's arguments leave some way to the exit open."""
        caller, file = frame.caller, frame.file
        if caller is None:
            return True
        dead, reached = self._inference.endings.dead_edges(file, frame.function), {ENTRY_BLOCK}
        edges = file.functions[frame.function].control.edges
        for index, edge in sorted(enumerate(edges), key=lambda pair: pair[1].source):
            if edge.source in reached and edge.source < exit.block and index not in dead:
                tests = passed(file, frame.function, index)
                if all(self.doubts_of(frame, caller, each) < RULED_OUT for each in tests):
                    reached.add(edge.target)
        return exit.block in reached

    def tests_state(self, frame: Frame) -> bool:
        """Whether the path depends on the receiver's state, which callers may know."""
        first = frame.file.code.signatures[frame.function].first
        subjects = (
            root(frame.file.code, each.subject) for each in frame.assumed if each.relation != "loop"
        )
        return _has_receiver(frame) and any(
            type(each) is op.Attribute and frame.file.code.terms[each.source] == first
            for each in subjects
        )

    def mentions(self, frame: Frame, variables: Iterable[int]) -> bool:
        terms = {frame.file.code.terms[each] for each in variables}
        mentioned = self._conditions.mentioned
        return any(not terms.isdisjoint(mentioned(frame.file, each)) for each in frame.assumed)

    def is_vetted(self, frame: Frame, variable: int, is_none: bool) -> bool:
        """Whether the path has tested the value in a way that may keep the bad one out."""
        term = frame.file.code.terms[variable]
        for condition in frame.assumed:
            if term not in self._conditions.mentioned(frame.file, condition):
                continue
            if condition.key[1] != term:
                return True
            if condition.relation in ("none", "true", "loop"):
                if is_none != (condition.holds == (condition.relation == "none")):
                    return True
            elif condition.holds and (is_none or condition.relation == "=="):
                return True
        return False

    def through_join(self, frame: Frame, phi: op.Phi, edge: int) -> tuple[Frame, int]:
        """A test after a join may tell the same as the one that chose this edge into it."""
        file, conditions = frame.file, self._conditions
        arrival = conditions.along(file, phi.function, edge)
        longer, doubts = self.assume(frame, arrival)
        own, known = file.code.terms[phi.variable], {each.key for each in arrival}
        later = [
            each
            for each in frame.assumed
            if each.block >= phi.block and each.key not in known and each.key[1] != own
        ]
        blocks = file.functions[phi.function].control.blocks
        fork = blocks[phi.block].dominator
        chosen = [c for c in arrival if c.block >= fork]
        if is_last_resort(chosen):
            doubts += 1
        if not later:
            return longer, doubts
        forks = [
            c for e in phi.edges for c in conditions.along(file, phi.function, e) if c.block >= fork
        ]
        related = {term for each in forks for term in conditions.mentioned(file, each)}
        related -= {file.code.signatures[phi.function].first} if _has_receiver(frame) else set()
        tests = [each for each in later if each.relation != "loop" or each.block != phi.block]
        for term in {term for each in tests for term in conditions.mentioned(file, each)}:
            made = file.operations[term]
            if term in related or (type(made) is op.Phi and made.block >= fork):
                return longer, RULED_OUT
        # In a loop, a test before the use may wait for an earlier round to have set the value.
        waits = len(tests) < len(later) and any(
            each in frame.assumed[: frame.guards] or each.relation == "==" for each in tests
        )
        return longer, doubts + (RULED_OUT if waits else 1)


def is_last_resort(chosen: Iterable[Condition]) -> bool:
    """Past a chain of cases, which its author may know to be complete."""
    failed = [
        each.key[1] for each in chosen if not each.holds and each.relation in ("==", "instance")
    ]
    return len(set(failed)) < len(failed)


def _has_receiver(frame: Frame) -> bool:
    return bool(frame.file.code.signatures[frame.function].receiver)
