"""The worklist.

Values move in rounds, and all that reach a cell in one round are admitted or refused together.
So what a full cell holds depends on how far each value had to travel, and not on the order of
files or functions.
"""

from collections.abc import Callable, Iterable

from archextract.linking.model.values import Cell, Name, Value
from archextract.linking.solver.bounds import admitted

_FEW = 2
"""Up to this many values, a cell takes anything."""

Watcher = Callable[[Value], None]


class Flow:
    def __init__(self) -> None:
        self._arriving: dict[Cell, list[Value]] = {}
        self._tasks: list[tuple[Watcher, Iterable[Value]]] = []

    def add(self, cell: Cell, value: Value) -> None:
        if not cell.fixed and value not in cell.values:
            self._arriving.setdefault(cell, []).append(value)

    def connect(self, source: Cell, target: Cell) -> None:
        if target.fixed or source is target:
            return
        if not source.fixed:
            source.outs.append(target)
        if source.values:
            self._arriving.setdefault(target, []).extend(source.values)

    def watch(self, cell: Cell, watcher: Watcher) -> None:
        """Has the watcher called once with each value that the cell holds or will hold."""
        if not cell.fixed:
            cell.watchers.append(watcher)
        if cell.values:
            self._tasks.append((watcher, cell.values))

    def later(self, watcher: Watcher, value: Value) -> None:
        self._tasks.append((watcher, (value,)))

    def run(self) -> None:
        while self._tasks or self._arriving:
            tasks = self._tasks
            while tasks:
                watcher, values = tasks.pop()
                for value in values:
                    watcher(value)
            self._round()

    def _round(self) -> None:
        arrived, self._arriving = self._arriving, {}
        arriving = self._arriving
        for cell, values in arrived.items():
            held = cell.values
            if cell.takes_names:
                new = {value: None for value in values if value not in held}
            else:
                new = {v: None for v in values if v not in held and type(v) is not Name}
            if new and len(held) + len(new) > _FEW:
                new = admitted(cell, new)
            if not new:
                continue
            held.update(new)
            for out in cell.outs:
                if out in arriving:
                    arriving[out].extend(new)
                else:
                    arriving[out] = list(new)
            for watcher in cell.watchers:
                self._tasks.append((watcher, new))
