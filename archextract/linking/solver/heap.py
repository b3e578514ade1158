"""The abstract heap: the slots of containers, and the fields of instances."""

from collections import defaultdict

from archextract.ir.operations import Key
from archextract.linking.model.cells import EMPTY, Cell
from archextract.linking.model.definitions import Box, ClassInfo, ClassValue, Instance
from archextract.linking.solver.worklist import Worklist


class Containers:
    """A container has a cell for each constant key, and one for all other keys."""

    def __init__(self, worklist: Worklist) -> None:
        self._worklist = worklist

    def loose(self, box: Box) -> Cell:
        """What was put in under no known key."""
        if box.loose is None:
            box.loose = Cell()
            for cell in box.initial[len(box.keys) :]:
                self._worklist.connect(cell, box.loose)
        return box.loose

    def everything(self, box: Box) -> Cell:
        if box.everything is None:
            box.everything = Cell()
            for cell in box.initial:
                self._worklist.connect(cell, box.everything)
        return box.everything

    def slot(self, box: Box, key: Key | None) -> Cell:
        if key is None:
            return self.everything(box)
        if box.slots is None:
            box.slots = {}
        if key not in box.slots:
            cell = box.slots[key] = Cell()
            if key in box.keys:
                self._worklist.connect(box.initial[box.keys.index(key)], cell)
            self._worklist.connect(self.loose(box), cell)
        return box.slots[key]

    def keyed(self, box: Box, key: str) -> Cell:
        """What was put in under this very key."""
        cell = box.members.get(f"[{key}")
        if cell is None:
            cell = box.members[f"[{key}"] = Cell()
            if key in box.keys:
                self._worklist.connect(box.initial[box.keys.index(key)], cell)
        return cell

    def keys(self, box: Box) -> Cell:
        if box.computed_keys is None:
            box.computed_keys = Cell()
            for cell in box.initial_keys:
                self._worklist.connect(cell, box.computed_keys)
        return box.computed_keys

    def put(self, box: Box, key: Key | None, value: Cell) -> None:
        if value is not EMPTY and not box.closed:
            self._worklist.connect(value, self.loose(box) if key is None else self.slot(box, key))
            self._worklist.connect(value, self.everything(box))
            if type(key) is str:
                self._worklist.connect(value, self.keyed(box, key))


class Fields:
    """All instances of a class share one cell for each attribute that is assigned."""

    def __init__(self, worklist: Worklist) -> None:
        self._worklist = worklist
        self._fields: dict[str, dict[ClassInfo, Cell]] = {}
        self._readers: dict[str, list[tuple[frozenset[ClassInfo], Cell]]] = defaultdict(list)

    def load(self, member: Cell, name: str, owner: Instance | ClassValue) -> None:
        related = owner.cls.ancestors if owner.evidence == "exact" else owner.cls.relatives
        self._readers[name].append((related, member))
        if fields := self._fields.get(name):
            for cls in filter(related.__contains__, fields):
                self._worklist.connect(fields[cls], member)

    def is_read(self, cls: ClassInfo, name: str) -> bool:
        return any(cls in related for related, _ in self._readers.get(name, ()))

    def cell(self, cls: ClassInfo, name: str) -> Cell:
        fields = self._fields.setdefault(name, {})
        if cls not in fields:
            fields[cls] = cell = Cell()
            for related, member in self._readers.get(name, ()):
                if cls in related:
                    self._worklist.connect(cell, member)
        return fields[cls]
