"""The worklist, with difference propagation: only what is new to a cell goes on from it.

Values move in rounds, and widening admits or refuses together all that reach a cell in one round.
So what a saturated cell holds depends on how far each value had to travel, and not on the order
of files or functions.

Most cells only copy another, so they share its points-to set: a set is never changed, only
replaced.
"""

from collections.abc import Callable, Iterable
from functools import partial

from archextract.linking.model.cells import EMPTY, Cell, PointsTo, Value, Watcher
from archextract.linking.model.definitions import Instance
from archextract.linking.solver.widening import FEW, admitted


class _Joined(dict[Value, None]):
    """The join of what reaches a cell from several sources. No one shares it, so it may grow."""

    __slots__ = ()


class Worklist:
    def __init__(self) -> None:
        self._arriving: dict[Cell, PointsTo] = {}
        self._tasks: list[tuple[Watcher, Iterable[Value]]] = []
        self.intraprocedural: set[Value] = set()
        """The values that do not pass into or out of a function."""
        self.guesses: set[Value] = set()
        """The values that a cell takes only while it holds no instance that was followed."""

    def add(self, cell: Cell, value: Value) -> None:
        """The base constraint: the value is in the cell's set."""
        if not cell.fixed and value not in cell.values:
            values = {value: None}
            if self._arriving.setdefault(cell, values) is not values:
                self._join(cell, values)

    def connect(self, source: Cell, target: Cell) -> None:
        """The subset constraint: the target's set includes the source's."""
        if target.fixed or source is target:
            return
        if source.fixed:
            pass
        elif source.successors is None:
            source.successors = [target]
        else:
            source.successors.append(target)
        if (values := source.values) and self._arriving.setdefault(target, values) is not values:
            self._join(target, values)

    def _join(self, cell: Cell, values: PointsTo) -> None:
        joined = self._arriving[cell]
        if type(joined) is not _Joined:
            joined = self._arriving[cell] = _Joined(joined)
        joined.update(values)

    def watch(self, cell: Cell, watcher: Watcher) -> None:
        """A complex constraint: the watcher is called once with each value, present or future."""
        if cell.fixed:
            pass
        elif cell.watchers is None:
            cell.watchers = [watcher]
        else:
            cell.watchers.append(watcher)
        if cell.values:
            self._tasks.append((watcher, cell.values))

    def derive(self, source: Cell, rule: Callable[..., None], *details: object) -> Cell:
        """A new cell, which `rule(cell, *details, value)` fills for each value of the source."""
        if source.fixed and not source.values:
            return EMPTY
        result = Cell()
        self.watch(source, partial(rule, result, *details))
        return result

    def later(self, watcher: Watcher, value: Value) -> None:
        self._tasks.append((watcher, (value,)))

    def run(self) -> None:
        """Propagates to a fixed point."""
        tasks = self._tasks
        while tasks or self._arriving:
            while tasks:
                watcher, values = tasks.pop()
                for value in values:
                    watcher(value)
            self._deliver(self._admit())

    def _admit(self) -> list[tuple[Cell, PointsTo]]:
        intraprocedural, guesses = self.intraprocedural, self.guesses
        taken = []
        for cell, new in self._arriving.items():
            held = cell.values
            if cell.fixed or new is held:
                continue
            if held:
                if new.keys() <= held.keys():
                    continue
                if not held.keys().isdisjoint(new):
                    new = {value: None for value in new if value not in held}
                if guesses and not guesses.isdisjoint(new) and _knows_better(held, guesses):
                    new = {value: None for value in new if value not in guesses}
            if cell.is_boundary and not intraprocedural.isdisjoint(new):
                new = {value: None for value in new if value not in intraprocedural}
            if len(held) + len(new) > FEW and new:
                new = {value: None for value in admitted(cell, list(new)) if value not in held}
            if new:
                taken.append((cell, dict(new) if type(new) is _Joined else new))
        return taken

    def _deliver(self, taken: list[tuple[Cell, PointsTo]]) -> None:
        self._arriving = {}
        arrive, tasks = self._arriving.setdefault, self._tasks
        for cell, new in taken:
            cell.values = cell.values | new if cell.values else new
            if cell.successors:
                for successor in cell.successors:
                    if arrive(successor, new) is not new:
                        self._join(successor, new)
            if cell.watchers:
                for watcher in cell.watchers:
                    tasks.append((watcher, new))


def _knows_better(held: Iterable[Value], guesses: set[Value]) -> bool:
    return any(type(value) is Instance and value not in guesses for value in held)
