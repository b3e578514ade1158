"""The worklist.

Values move in rounds, and all that reach a cell in one round are admitted or refused together.
So what a full cell holds depends on how far each value had to travel, and not on the order of
files or functions.
"""

from collections.abc import Callable, Iterable

from archextract.linking.model.values import Cell, Instance, Value
from archextract.linking.solver.bounds import FEW, admitted

Watcher = Callable[[Value], None]


class Flow:
    def __init__(self) -> None:
        self._arriving: dict[Cell, dict[Value, None]] = {}
        self._tasks: list[tuple[Watcher, Iterable[Value]]] = []
        self.local_only: set[Value] = set()
        """The values that do not pass into or out of a function."""
        self.guesses: set[Value] = set()
        """The values that a cell takes only while it has nothing better."""

    def add(self, cell: Cell, value: Value) -> None:
        if not cell.fixed and value not in cell.values:
            self._arriving.setdefault(cell, {})[value] = None

    def connect(self, source: Cell, target: Cell) -> None:
        if target.fixed or source is target:
            return
        if not source.fixed:
            source.outs.append(target)
        if source.values:
            if target in self._arriving:
                self._arriving[target].update(source.values)
            else:
                self._arriving[target] = source.values.copy()

    def watch(self, cell: Cell, watcher: Watcher) -> None:
        """Has the watcher called once with each value that the cell holds or will hold."""
        if not cell.fixed:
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
            self._round()

    def _round(self) -> None:
        arrived, self._arriving = self._arriving, {}
        arriving, tasks = self._arriving, self._tasks
        local_only, guesses = self.local_only, self.guesses
        taken = []
        for cell, new in arrived.items():
            if cell.fixed:
                continue
            held = cell.values
            if held:
                new = {value: None for value in new if value not in held}
                if guesses and not guesses.isdisjoint(new) and _knows_better(held, guesses):
                    new = {value: None for value in new if value not in guesses}
            if cell.is_boundary and not local_only.isdisjoint(new):
                new = {value: None for value in new if value not in local_only}
            if new and len(held) + len(new) > FEW:
                new = {value: None for value in admitted(cell, list(new)) if value not in held}
            if new:
                taken.append((cell, new))
        for cell, new in taken:
            cell.values.update(new)
            for out in cell.outs:
                if out in arriving:
                    arriving[out].update(new)
                elif not out.fixed:
                    arriving[out] = new.copy()
            for watcher in cell.watchers:
                tasks.append((watcher, new))


def _knows_better(held: Iterable[Value], guesses: set[Value]) -> bool:
    return any(type(value) is Instance and value not in guesses for value in held)
