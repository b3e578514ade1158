"""Traces a bad value back to where it is made, along a path that can really be taken.

Inferred values join all paths and all callers. The search follows one path, and comes back out of a
function by the call that it went in by. It prefers the path with the fewest doubts.
"""

import heapq
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from typing import Any, NamedTuple

from archextract.facts import NOWHERE
from archextract.inference.attributes import is_record
from archextract.inference.bounds import InferredBounds
from archextract.inference.callers import Caller
from archextract.inference.conditions import Conditions
from archextract.inference.infer import Inference
from archextract.inference.kinds import ANYTHING, GUESSED_NONE, NONE_KIND, NONES, is_input, seen
from archextract.inference.lifecycle import Lifecycle
from archextract.inference.nodes import Default, Elements, Field, File, Keys, Place, Result, Slot
from archextract.inference.paths import RULED_OUT, Frame, Paths, is_last_resort
from archextract.ir import operations as op
from archextract.ir.queries import called, root, root_chain

_MOST_STEPS = 80
UNBOUND = "unbound"
"""The sort of a name that has no value."""


class Witness(NamedTuple):
    place: Place
    """The last operation on the way, which makes the value or names a constant."""
    made: Any
    doubts: int
    is_given: bool
    """It comes from a caller, and others that we do not see may give something else."""
    edge: int = NOWHERE


class _Step(NamedTuple):
    node: int
    frame: Frame
    doubts: int
    place: Place
    is_given: bool = False
    edge: int = NOWHERE
    """By which the value entered the last join."""

    def on(self, node: int, doubts: int = 0, **changes: Any) -> "_Step":
        return self._replace(node=node, doubts=self.doubts + doubts, **changes)


_FOUND = -1


class Witnesses:
    def __init__(self, inference: Inference, conditions: Conditions) -> None:
        self._inference = inference
        self._conditions = conditions
        self._paths = Paths(inference, conditions)
        self._lifecycle = Lifecycle(inference)

    def find(self, file: File, use: op.Site, variable: int, sort: object) -> Witness | None:
        search = _Search(self._inference, self._conditions, self._paths, self._lifecycle, sort)
        return search.run(file, use, variable)


class _Search:
    def __init__(
        self,
        inference: Inference,
        conditions: Conditions,
        paths: Paths,
        lifecycle: Lifecycle,
        sort: object,
    ) -> None:
        self._inference = inference
        self._conditions = conditions
        self._paths = paths
        self._lifecycle = lifecycle
        self._sort = sort
        self._is_none = sort == NONE_KIND.sort
        self._nodes = inference.nodes
        self._rules: dict[type, Callable[[_Step, Any], Iterator[_Step]]] = {
            op.Phi: self._join,
            op.Parameter: self._parameter,
            op.Invoke: self._call,
            op.Await: self._call,
            op.Attribute: self._attribute,
            op.Merge: self._view,
            op.Narrow: self._narrowed,
            op.Iterate: self._part,
            op.Item: self._part,
            op.Return: self._return,
            op.Declared: self._declared,
            **dict.fromkeys((op.Slice, op.Operator, op.Enter), self._derived),
            Field: self._field,
            **dict.fromkeys((Slot, Elements, Keys, Default), self._held),
        }

    def run(self, file: File, use: op.Site, variable: int) -> Witness | None:
        frame = Frame(file, use.function, self._conditions.at(file, use.function, use.block))
        self._use = root_chain(file.code, variable)
        first = _Step(file.base + variable, frame, 0, Place(file, use.variable))
        order = count()
        visited: set[tuple[int, Caller | None]] = set()
        queue: list[tuple[int, int, _Step, Any]] = [(0, 0, first, None)]
        while queue and len(visited) < _MOST_STEPS:
            _, _, step, before = heapq.heappop(queue)
            if step.node == _FOUND:
                return Witness(step.place, before, step.doubts, step.is_given, step.edge)
            if (step.node, step.frame.caller) in visited:
                continue
            visited.add((step.node, step.frame.caller))
            made = self._nodes.operations[step.node]
            step = self._entered(step, made) if isinstance(made, op.Site) else step
            if step.doubts < RULED_OUT:
                for onward in self._rules.get(type(made), self._plain)(step, made):
                    if onward.doubts < RULED_OUT:
                        heapq.heappush(queue, (onward.doubts, next(order) + 1, onward, made))
        return None

    def _carries(self, node: int) -> bool:
        if self._sort is UNBOUND:
            is_unbound = node - self._nodes.file_of[node].base == op.UNBOUND
            return is_unbound or type(self._nodes.operations[node]) is op.Phi
        return any(kind.sort == self._sort for kind in self._inference.solver.value(node))

    def _entered(self, step: _Step, made: op.Site) -> _Step:
        file, frame = self._nodes.file_of[step.node], step.frame
        if frame.file is not file or frame.function != made.function:
            frame = Frame(file, made.function)
        frame, doubts = self._paths.assume(
            frame, self._conditions.at(file, made.function, made.block)
        )
        if self._sort is not UNBOUND and self._paths.is_vetted(frame, made.variable, self._is_none):
            doubts = RULED_OUT
        return step.on(
            step.node, doubts, frame=frame, place=Place(file, made.variable), edge=NOWHERE
        )

    def _sources(self, step: _Step) -> tuple[list[int], bool]:
        """Those that carry the value, and whether this node makes it too."""
        if self._sort is UNBOUND:
            return [], True
        own, sources, _ = self._inference.solver.flow(step.node)
        carrying = [each for each in sources if self._carries(each)]
        return carrying, not carrying or any(kind.sort == self._sort for kind in own)

    def _plain(self, step: _Step, made: Any, doubts: int = 0) -> Iterator[_Step]:
        sources, is_made = self._sources(step)
        yield from (step.on(each, doubts) for each in sources + [_FOUND] * is_made)

    def _return(self, step: _Step, made: op.Return) -> Iterator[_Step]:
        arrival = self._conditions.along(step.frame.file, made.function, made.edge)
        frame, doubts = self._paths.assume(step.frame, arrival)
        if self._paths.can_reach(frame, made):
            is_doubtful = (
                made.implied and is_last_resort(frame.assumed)
            ) or self._paths.tests_state(frame)
            yield from self._plain(step._replace(frame=frame), made, doubts + is_doubtful)

    def _declared(self, step: _Step, made: op.Declared) -> Iterator[_Step]:
        """An annotation that leaves the kind out says that the author has ruled it out."""
        refine = self._inference.hints.refining(step.frame.file.unit, made.hint)
        is_denied = bool(refine) and all(kind.sort != self._sort for kind in refine(ANYTHING))  # type: ignore[misc]
        yield from self._plain(step, made, int(is_denied))

    def _derived(self, step: _Step, made: op.Slice | op.Operator | op.Enter) -> Iterator[_Step]:
        yield from self._plain(step, made, self._impurity(step, op.operands(made)))

    def _impurity(self, step: _Step, operands: Iterable[int]) -> int:
        """What is made of one among several kinds gets here only if that kind does."""
        for operand in operands:
            sorts = {kind.sort for kind in seen(self._inference.value(step.frame.file, operand))}
            if len(sorts) > 1:
                return 1 if self._is_none else RULED_OUT
        return 0

    def _join(self, step: _Step, phi: op.Phi) -> Iterator[_Step]:
        file = step.frame.file
        if not phi.function and phi.variable not in self._use:
            return  # a module's alternatives follow its platform, its version or what is installed
        dead = self._inference.endings.dead_edges(file, phi.function)
        edges = file.functions[phi.function].control.edges
        pairs = list(zip(phi.sources, phi.edges, strict=True))
        carried = [
            each for each, edge in pairs if edge != NOWHERE and edges[edge].source >= phi.block
        ]
        is_replaced = bool(carried) and not any(
            phi.variable in _joined_into(file, each) for each in carried
        )
        for source, edge in pairs:
            if edge in dead or not self._carries(file.base + source):
                continue
            frame, doubts = self._paths.through_join(step.frame, phi, edge)
            if is_replaced and source not in carried:
                doubts += self._skips_loop(file, phi)
            if edge != NOWHERE and edges[edge].label in ("except", "suppressed"):
                doubts += 1  # the exception may come after the assignment
            yield step.on(file.base + source, doubts, frame=frame, edge=edge)

    def _skips_loop(self, file: File, phi: op.Phi) -> int:
        """The doubts that a loop, each round of which replaces the value, has no round."""
        edges = file.functions[phi.function].control.edges
        element = next((e.test for e in edges if e.source == phi.block and e.label == "next"), 0)
        if not element:
            return RULED_OUT
        loop = root(file.code, element)
        is_counted = called(file.code, loop.source).name in ("range", "count")
        has_items = InferredBounds(self._inference, file, loop).length(loop.source)
        return RULED_OUT if is_counted or has_items else 1

    def _parameter(self, step: _Step, parameter: op.Parameter) -> Iterator[_Step]:
        frame, callers = step.frame, self._inference.callers
        routine, file = frame.file.unit.routines[frame.function], frame.file
        default = file.base + dict(routine.signature.defaults).get(parameter.position, op.NOTHING)
        others = [
            each
            for each in frame.assumed
            if each.key[1] != file.code.terms[parameter.variable] and each.relation != "loop"
        ]
        for caller in [frame.caller] if frame.caller else callers.of(routine)[:_MOST_STEPS]:
            argument = caller.argument(routine, parameter.position)
            node = default if argument is None else caller.file.base + argument
            if not self._carries(node):
                continue
            doubts = max([self._paths.doubts_of(frame, caller, each) for each in others], default=0)
            outer = frame.outer
            if outer is None:
                at_call = self._conditions.at(caller.file, caller.call.function, caller.call.block)
                outer, more = self._paths.assume(Frame(caller.file, caller.call.function), at_call)
                doubts += more + self._is_undecided(frame, caller, others)
                doubts += len(callers.targets(caller.file, caller.call)) > 1
                doubts += step.is_given and not self._is_none
            place = Place(caller.file, caller.call.variable)
            yield step.on(node, doubts, frame=outer, place=place, is_given=not frame.caller)
        if callers.is_open(routine) and not frame.caller:
            sources, is_declared = self._sources(step)
            doubts = (
                RULED_OUT
                if self._tests_parameters(frame, others)
                else int(bool(others) or not is_declared)
            )
            if default in sources or is_declared:
                yield step.on(default if default in sources else _FOUND, doubts, is_given=True)

    def _tests_parameters(self, frame: Frame, others: list[Any]) -> bool:
        terms = {term for each in others for term in self._conditions.mentioned(frame.file, each)}
        return any(type(frame.file.operations[term]) is op.Parameter for term in terms)

    def _is_undecided(self, frame: Frame, caller: Caller, others: list[Any]) -> bool:
        """Whether the use waits on a test that this call's constants do not settle."""
        routine = frame.file.unit.routines[frame.function]
        for condition in others:
            tested = root(frame.file.code, condition.subject)
            if type(tested) is not op.Parameter:
                return True
            argument = caller.argument(routine, tested.position)
            if argument is not None and type(caller.file.operations[argument]) is not op.Constant:
                return True
        return False

    def _call(self, step: _Step, made: op.Invoke | op.Await) -> Iterator[_Step]:
        file = step.frame.file
        call = root(file.code, made.source) if type(made) is op.Await else made
        if type(call) is not op.Invoke:
            yield from self._plain(step, made, 1)
            return
        sources, is_made = self._sources(step)
        targets = self._inference.callers.targets(file, call)
        given = [each for each in call.arguments if type(root(file.code, each)) is not op.Constant]
        is_tested = self._is_asked_before(step.frame, call, given)
        receiver = called(file.code, call.variable).receiver
        impurity = self._impurity(
            step, [receiver, *call.arguments[:1]] if receiver or given else []
        )
        for source in sources:
            result = self._nodes.operations[source]
            target = next(
                (t for t in targets if type(result) is Result and t.routine is result.routine), None
            )
            if target is None:
                yield step.on(source, impurity)
                continue
            callee = self._nodes.file_of[source]
            function = target.routine.index - callee.unit.first_function
            caller = None if target.is_wrapped else Caller(file, call, target.shift)
            frame = Frame(callee, function, (), caller, step.frame if caller else None)
            doubts = max(is_tested, target.is_guess, len(targets) > 1) + (len(targets) > 4)
            doubts += target.is_wrapped and not self._is_none
            yield step.on(source, doubts, frame=frame)
        if is_made:
            yield step.on(
                _FOUND,
                is_tested
                + max(
                    impurity * (not self._is_none), self._doubts_of_library(file, call, step.node)
                ),
            )

    def _is_asked_before(self, frame: Frame, call: op.Invoke, given: list[int]) -> bool:
        """As in `if shelf.has(name): shelf.find(name)`."""
        code, receiver = frame.file.code, called(frame.file.code, call.variable).receiver
        terms = {code.terms[each] for each in given}
        for condition in frame.assumed:
            test = root(code, condition.test)
            if type(test) is op.Invoke or (type(test) is op.Compare and "in" in test.name):
                mentioned = self._conditions.mentioned(frame.file, condition)
                if not terms.isdisjoint(mentioned) or (
                    receiver and not given and code.terms[receiver] in mentioned
                ):
                    return True
        return False

    def _doubts_of_library(self, file: File, call: op.Invoke, node: int) -> int:
        if not self._is_none:  # a union from a stub follows the arguments, in ways that we lose
            own = seen(self._inference.solver.flow(node).own)
            return RULED_OUT * (len({kind.sort for kind in own}) > 1)
        name, receiver, arguments = called(file.code, call.variable)
        if (
            name == "get"
            and receiver
            and arguments
            and InferredBounds(self._inference, file, call).has(receiver, arguments[0])
        ):
            return RULED_OUT
        value = self._inference.solver.value(node)
        if value & NONES == {GUESSED_NONE}:
            return 1
        # With the project's own data, the author may know that the search succeeds.
        values = [value, *(self._inference.value(file, each) for each in arguments)]
        return int(value != value & NONES and not any(map(is_input, values)))

    def _attribute(self, step: _Step, made: op.Attribute) -> Iterator[_Step]:
        sources, is_made = self._sources(step)
        file = step.frame.file
        for source in sources:
            doubts = self._impurity(step, [made.source]) * (not self._is_none)
            if type(self._nodes.operations[source]) is Field:
                doubts += self._is_state_tested(step.frame, made)
                if self._is_none and self._lifecycle.is_prepared(file, made, made.name):
                    continue
            yield step.on(source, doubts)
        if is_made:
            doubts = max(self._is_none, self._impurity(step, [made.source]))
            yield step.on(_FOUND, doubts + self._paths.mentions(step.frame, [made.source]))

    def _is_state_tested(self, frame: Frame, read: op.Attribute) -> bool:
        """Another attribute or method of the same object may tell whether this one is set."""
        owner = frame.file.code.terms[read.source]
        return any(
            owner in self._conditions.mentioned(frame.file, each) and each.key[1] != owner
            for each in frame.assumed
        )

    def _field(self, step: _Step, field: Field) -> Iterator[_Step]:
        sources, is_made = self._sources(step)
        stores = self._inference.attributes.stores_for(field.cls, field.exact, field.name)
        for source in sources:
            store, file = self._nodes.operations[source], self._nodes.file_of[source]
            if type(store) is op.SetAttribute:
                if store.value == op.NONE and not self._lifecycle.outlives_constructor(file, store):
                    continue
                is_replaced = len(stores) > 1 and store.value != op.NONE
                is_shared = not field.exact and len(field.cls.family) > 1
                doubts = 1 + (is_replaced or (is_shared and not self._is_none))
            else:
                doubts = int(not field.exact and len(field.cls.family) > 1)
            yield step.on(source, doubts, frame=Frame(file, NOWHERE))
        if is_made:
            is_placeholder = self._is_none and (bool(stores) or not is_record(field.cls))
            yield step.on(_FOUND, int(is_placeholder))

    def _view(self, step: _Step, made: op.Merge) -> Iterator[_Step]:
        if not self._is_none:
            yield from self._plain(step, made, int(len(made.sources) > 1))
            return
        file = self._nodes.file_of[step.node]
        homes = {getattr(file.operations[each], "function", 0) for each in made.sources}
        first = root(file.code, made.sources[0]) if made.sources else None
        if type(first) is op.Constant and len(made.sources) > 1:
            return  # a placeholder for what some function sets up first
        if type(first) is not op.Constant:
            yield from self._plain(step, made, int(homes != {0}) + (len(made.sources) > 1))

    def _narrowed(self, step: _Step, made: op.Narrow) -> Iterator[_Step]:
        sources, is_made = self._sources(step)
        if sources:
            yield step.on(sources[0])
        if is_made and made.variable in self._use and not step.frame.caller:
            yield step.on(_FOUND, int(made.test != "absent"))

    def _part(self, step: _Step, made: op.Iterate | op.Item) -> Iterator[_Step]:
        """The other parts of one result, such as a status, may tell whether this one is there."""
        file = step.frame.file
        near = file.operations[max(0, made.variable - 8) : made.variable + 8]
        siblings = [
            e.variable
            for e in near
            if type(e) is op.Iterate and e.source == made.source and e is not made
        ]
        if not self._paths.mentions(step.frame, siblings):
            sources, is_made = self._sources(step)
            doubts = self._impurity(step, [made.source])
            for source in sources:  # a `__getitem__` gives what its key asks for
                is_method = type(self._nodes.operations[source]) is Result
                yield step.on(source, doubts + is_method * (1 if self._is_none else RULED_OUT))
            yield from [step.on(_FOUND, max(doubts, self._is_none))] * is_made

    def _held(self, step: _Step, made: Slot | Elements | Keys | Default) -> Iterator[_Step]:
        if type(made) is Default:
            yield from self._plain(step, made, 1)
            return
        display = self._nodes.operations[made.site]  # type: ignore[union-attr]
        is_near = (self._nodes.file_of[step.node], display.function) == step.frame[:2]
        is_mixed = type(made) is not Slot and not display.over
        step = self._entered(step._replace(node=made.site), display)._replace(node=step.node)  # type: ignore[union-attr]
        yield from self._plain(step, made, int(is_mixed or not is_near))


def _joined_into(file: File, variable: int) -> list[int]:
    """The variables whose value it may still have."""
    found = [variable]
    for each in found:
        made = file.operations[each]
        sources = (
            made.sources
            if type(made) is op.Phi
            else [made.source]
            if type(made) is op.Narrow
            else []
        )
        found += [source for source in sources if source not in found]
    return found
