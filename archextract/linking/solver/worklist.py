"""The worklist, with difference propagation: only what is new to a cell goes on from it.

Values move in rounds, and widening admits or refuses together all that reach a cell in one round.
So what a saturated cell holds depends on how far each value had to travel, and not on the order
of files or functions.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeVar

from archextract.linking.model.cells import EMPTY, Cell, PointsTo, ResultCell, Rule, Value, Watcher
from archextract.linking.model.definitions import Instance
from archextract.linking.solver.widening import FEW, widen

S = TypeVar("S")


class Worklist:
    def __init__(self) -> None:
        self._arriving: dict[Cell, PointsTo | list[Value]] = {}
        """A list, which may repeat values, where they come from several sources."""
        self._tasks: list[tuple[tuple[Rule, object], PointsTo]] = []
        self._joins: dict[tuple[PointsTo, PointsTo, bool], tuple[PointsTo, PointsTo, bool]] = {}
        self.intraprocedural: set[Value] = set()
        """The values that do not pass into or out of a function."""
        self.guesses: set[Value] = set()
        """The values that a cell takes only while it holds no instance that was followed."""

    def add(self, cell: Cell, value: Value) -> None:
        """The base constraint: the value is in the cell's set."""
        if not cell.fixed and value not in cell.values:
            values = (value,)
            if (earlier := self._arriving.setdefault(cell, values)) is not values:
                self._gather(cell, earlier, values)

    def connect(self, source: Cell, target: Cell) -> None:
        """The subset constraint: the target's set includes the source's."""
        if target.fixed or source is target:
            return
        if not source.fixed:
            # Most cells have one successor, for which a list is twice the size.
            if not (successors := source.successors):
                source.successors = (target,)
            elif type(successors) is list:
                successors.append(target)
            else:
                source.successors = [*successors, target]
        values = source.values
        if values and (earlier := self._arriving.setdefault(target, values)) is not values:
            self._gather(target, earlier, values)

    def _gather(self, cell: Cell, earlier: PointsTo | list[Value], values: PointsTo) -> None:
        if type(earlier) is list:
            earlier += values
        elif earlier != values:
            self._arriving[cell] = [*earlier, *values]

    def watch(self, cell: Cell, watcher: Watcher) -> None:
        """A complex constraint: the watcher is called once with each value, present or future."""
        self.watch_all(cell, _for_each, watcher)

    def watch_all(self, cell: Cell, rule: Callable[[S, PointsTo], None], subject: S) -> None:
        """As `watch`, without a closure or a call for each value: for the commonest constraints."""
        watcher = rule, subject
        if not cell.fixed:
            if not (watchers := cell.watchers):
                cell.watchers = (watcher,)
            elif type(watchers) is list:
                watchers.append(watcher)
            else:
                cell.watchers = [*watchers, watcher]
        if cell.values:
            self._tasks.append((watcher, cell.values))

    def derive(self, source: Cell, rule: Callable[..., None], *details: object) -> Cell:
        """A new cell, which `rule(cell, *details, value)` fills for each value of the source."""
        if source.fixed and not source.values:
            return EMPTY
        result = Cell()
        self.watch(source, partial(rule, result, *details))
        return result

    def later(self, rule: Callable[[S, PointsTo], None], subject: S, value: Value) -> None:
        self._tasks.append(((rule, subject), (value,)))

    def run(self) -> None:
        """Propagates to a fixed point."""
        tasks = self._tasks
        while tasks or self._arriving:
            for (rule, subject), values in tasks:  # which grows as the rules run
                rule(subject, values)
            tasks.clear()
            self._propagate()
        self._joins.clear()

    def _propagate(self) -> None:
        """One round: each cell takes what has arrived, and sends on what was new to it."""
        arrived, self._arriving = self._arriving, {}
        arrive, tasks = self._arriving.setdefault, self._tasks
        intraprocedural, joins = self.intraprocedural, self._joins
        results: list[tuple[Cell, PointsTo | list[Value]]] = []
        for batch in (arrived.items(), results):
            for cell, values in batch:
                if cell.fixed:
                    continue
                held = cell.values
                new = values if type(values) is tuple else tuple(dict.fromkeys(values))
                if not held and len(new) <= FEW:
                    if cell.is_boundary and not intraprocedural.isdisjoint(new):
                        new = _without(new, intraprocedural)
                    cell.values = new
                elif len(new) == 1 and new[0] in held:
                    continue
                elif type(cell) is not ResultCell:
                    # Most cells only copy another, so they make the same joins and share the sets.
                    key = held, new, cell.is_boundary
                    if (joined := joins.get(key)) is None:
                        joined = joins[key] = self._join(cell, new)
                    new, cell.values, cell.fixed = joined
                elif batch is results:
                    new, cell.values, cell.fixed = self._join(cell, new)
                else:  # its widening reads the parameters, so it waits until they are up to date
                    results.append((cell, new))
                    continue
                if new:
                    for successor in cell.successors:
                        if (earlier := arrive(successor, new)) is not new:
                            self._gather(successor, earlier, new)
                    for watcher in cell.watchers:
                        tasks.append((watcher, new))

    def _join(self, cell: Cell, new: PointsTo) -> tuple[PointsTo, PointsTo, bool]:
        """What the cell takes of the values, what it then holds, and whether it is saturated."""
        held, guesses, is_saturated = cell.values, self.guesses, False
        if held:
            known = set(held)
            if known.issuperset(new):
                return (), held, False
            if not known.isdisjoint(new):
                new = _without(new, known)
            if guesses and not guesses.isdisjoint(new) and _knows_better(held, guesses):
                new = _without(new, guesses)
        if cell.is_boundary and not self.intraprocedural.isdisjoint(new):
            new = _without(new, self.intraprocedural)
        if new and len(held) + len(new) > FEW:
            new, is_saturated = widen(cell, new)
        return new, held + new, is_saturated


def _for_each(watcher: Watcher, values: PointsTo) -> None:
    for value in values:
        watcher(value)


def _without(values: PointsTo, unwanted: set[Value]) -> PointsTo:
    return tuple([value for value in values if value not in unwanted])


def _knows_better(held: Iterable[Value], guesses: set[Value]) -> bool:
    return any(type(value) is Instance and value not in guesses for value in held)
