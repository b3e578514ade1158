"""The worklist.

Values move in rounds, and all that reach a cell in one round are admitted or refused together.
So what a full cell holds depends on how far each value had to travel, and not on the order of
files or functions.

Most cells only repeat another, so they share its set: a set of values is never changed, only
replaced.
"""

from collections.abc import Iterable

from archextract.linking.model.values import Cell, Instance, Value, ValueSet, Watcher
from archextract.linking.solver.bounds import FEW, admitted


class _Gathered(dict[Value, None]):
    """What comes to a cell from several sources. No one shares it, so it may grow."""

    __slots__ = ()


class Flow:
    def __init__(self) -> None:
        self._arriving: dict[Cell, ValueSet] = {}
        self._tasks: list[tuple[Watcher, Iterable[Value]]] = []
        self.local_only: set[Value] = set()
        """The values that do not pass into or out of a function."""
        self.guesses: set[Value] = set()
        """The values that a cell takes only while it has nothing better."""

    def add(self, cell: Cell, value: Value) -> None:
        if not cell.fixed and value not in cell.values:
            values = {value: None}
            if self._arriving.setdefault(cell, values) is not values:
                self._gather(cell, values)

    def connect(self, source: Cell, target: Cell) -> None:
        if target.fixed or source is target:
            return
        if source.fixed:
            pass
        elif source.outs is None:
            source.outs = [target]
        else:
            source.outs.append(target)
        if (values := source.values) and self._arriving.setdefault(target, values) is not values:
            self._gather(target, values)

    def _gather(self, cell: Cell, values: ValueSet) -> None:
        gathered = self._arriving[cell]
        if type(gathered) is not _Gathered:
            gathered = self._arriving[cell] = _Gathered(gathered)
        gathered.update(values)

    def watch(self, cell: Cell, watcher: Watcher) -> None:
        """Has the watcher called once with each value that the cell holds or will hold."""
        if cell.fixed:
            pass
        elif cell.watchers is None:
            cell.watchers = [watcher]
        else:
            cell.watchers.append(watcher)
        if cell.values:
            self._tasks.append((watcher, cell.values))

    def later(self, watcher: Watcher, value: Value) -> None:
        self._tasks.append((watcher, (value,)))

    def run(self) -> None:
        tasks = self._tasks
        while tasks or self._arriving:
            while tasks:
                watcher, values = tasks.pop()
                for value in values:
                    watcher(value)
            self._deliver(self._admit())

    def _admit(self) -> list[tuple[Cell, ValueSet]]:
        local_only, guesses = self.local_only, self.guesses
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
            if cell.is_boundary and not local_only.isdisjoint(new):
                new = {value: None for value in new if value not in local_only}
            if len(held) + len(new) > FEW and new:
                new = {value: None for value in admitted(cell, list(new)) if value not in held}
            if new:
                taken.append((cell, dict(new) if type(new) is _Gathered else new))
        return taken

    def _deliver(self, taken: list[tuple[Cell, ValueSet]]) -> None:
        self._arriving = {}
        arrive, tasks = self._arriving.setdefault, self._tasks
        for cell, new in taken:
            cell.values = cell.values | new if cell.values else new
            if cell.outs:
                for out in cell.outs:
                    if arrive(out, new) is not new:
                        self._gather(out, new)
            if cell.watchers:
                for watcher in cell.watchers:
                    tasks.append((watcher, new))


def _knows_better(held: Iterable[Value], guesses: set[Value]) -> bool:
    return any(type(value) is Instance and value not in guesses for value in held)
