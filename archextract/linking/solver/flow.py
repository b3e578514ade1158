"""The worklist.

Values move in rounds, and all that reach a cell in one round are admitted or refused together.
So what a full cell holds depends on how far each value had to travel, and not on the order of
files or functions.
"""

from collections.abc import Callable, Iterable

from archextract.linking.model.values import Box, Cell, ClassValue, Instance, Name, Outside, Value

FEW = 12
"""Up to this many values, a cell takes anything."""
_MOST = {Instance: 48, ClassValue: 64, Box: 16, Outside: 6, Name: 48}
_MOST_FUNCTIONS = 400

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
            new = {value: None for value in values if value not in held}
            if len(held) + len(new) > FEW and new:
                new = _admitted(held, new)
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


def _admitted(held: dict[Value, None], new: dict[Value, None]) -> dict[Value, None]:
    """The new values of each kind that the cell still has room for."""
    kinds = [*map(type, held), *map(type, new)]
    full = {k for k in set(map(type, new)) if kinds.count(k) > _MOST.get(k, _MOST_FUNCTIONS)}
    return {value: None for value in new if type(value) not in full} if full else new
