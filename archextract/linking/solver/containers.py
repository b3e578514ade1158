"""Lists, dicts and generators: what goes in, and what iteration and subscripts take out."""

from dataclasses import dataclass
from functools import partial

from archextract.facts import NOWHERE
from archextract.library import conventions
from archextract.linking.model.values import (
    EMPTY,
    Bound,
    Box,
    BoxMethod,
    Cell,
    ClassValue,
    Instance,
    ModuleValue,
    Name,
    Outside,
    Overrides,
    TextCell,
    Value,
)
from archextract.linking.solver.members import Members, managed_class
from archextract.values.facts import Key


@dataclass(slots=True, eq=False)
class Arguments:
    """One call, as the solver sees it."""

    positional: list[Cell]
    result: Cell
    keywords: tuple[tuple[str, Cell], ...] = ()
    spread: Cell = EMPTY
    spread_keywords: Cell = EMPTY
    mode: str = "written"
    callees: Cell = EMPTY
    seen: set[tuple[Value, int]] | None = None
    """Guards against values that lead back to themselves when they are called."""
    made: Box | None = None

    def cells(self) -> list[Cell]:
        keywords = [cell for _, cell in self.keywords]
        return [*self.positional, *keywords, self.spread, self.spread_keywords]


def constant(cell: Cell) -> str | None:
    """The string that a cell is, if it is a constant one."""
    return cell.text if type(cell) is TextCell else None


class Containers(Members):
    def _member(self, owner: Value, name: str) -> Cell:
        if type(owner) is not Box:
            return super()._member(owner, name)
        if name in conventions.BOX_METHODS:
            return BoxMethod(owner, name).cell
        return self.keyed(owner, name) if owner.is_namespace else EMPTY

    def loose(self, box: Box) -> Cell:
        """What was put in under no known key."""
        if box.loose is None:
            box.loose = Cell()
            for cell in box.initial[len(box.keys) :]:
                self.connect(cell, box.loose)
        return box.loose

    def everything(self, box: Box) -> Cell:
        if box.everything is None:
            box.everything = Cell()
            for cell in box.initial:
                self.connect(cell, box.everything)
        return box.everything

    def slot(self, box: Box, key: Key | None) -> Cell:
        if key is None:
            return self.everything(box)
        if box.slots is None:
            box.slots = {}
        if key not in box.slots:
            cell = box.slots[key] = Cell()
            if key in box.keys:
                self.connect(box.initial[box.keys.index(key)], cell)
            self.connect(self.loose(box), cell)
        return box.slots[key]

    def keyed(self, box: Box, key: str) -> Cell:
        """What was put in under this very key."""
        cell = box.members.get(f"[{key}")
        if cell is None:
            cell = box.members[f"[{key}"] = Cell()
            if key in box.keys:
                self.connect(box.initial[box.keys.index(key)], cell)
        return cell

    def keys(self, box: Box) -> Cell:
        if box.computed_keys is None:
            box.computed_keys = Cell()
            for cell in box.initial_keys:
                self.connect(cell, box.computed_keys)
        return box.computed_keys

    def put(self, box: Box, key: Key | None, value: Cell) -> None:
        if value is not EMPTY and not box.closed:
            self.connect(value, self.loose(box) if key is None else self.slot(box, key))
            self.connect(value, self.everything(box))
            if type(key) is str:
                self.connect(value, self.keyed(box, key))

    def read_item(self, result: Cell, key: Key | None, computed: Cell, owner: Value) -> None:
        if type(owner) is Box:
            self.connect(self.slot(owner, key), result)
        elif type(owner) is ClassValue:
            self.add(result, owner)
        elif type(owner) is ModuleValue and isinstance(key, str):
            self.connect(self.member(owner, key), result)
        elif type(owner) is ModuleValue:
            self.watch(computed, partial(self.read_named, result, owner))
        elif type(owner) is Instance and "__getitem__" in owner.cls.lookup:
            self.connect(self.special_result(owner, "__getitem__"), result)
        elif type(owner) is Instance and owner.cls.contents:
            self.connect(self.slot(owner.cls.contents, key), result)

    def read_named(self, result: Cell, owner: Value, name: Value) -> None:
        if type(name) is Name:
            for attribute in self.names_on(owner, name):
                self.watch(self.member(owner, attribute), partial(self._add_named, result))

    def _add_named(self, result: Cell, value: Value) -> None:
        self.add(result, self.found_by_name(value))

    def add_named_method(self, result: Cell, value: Value) -> None:
        if type(value) is Overrides or (type(value) is Bound and value.shift):
            self._add_named(result, value)

    def special_result(self, owner: Value, name: str) -> Cell:
        """What a special method of the owner gives."""
        cell = owner.members.get(name + "()")
        if cell is None:
            cell = owner.members[name + "()"] = Cell()
            self.watch(self.member(owner, name), partial(self.add_result, cell))
        return cell

    def elements(self, source: Cell) -> Cell:
        result = Cell()
        self.watch(source, partial(self.iterate, result, "iter", NOWHERE))
        return result

    def iterate(self, result: Cell, protocol: str, position: int, owner: Value) -> None:
        if type(owner) is Box:
            key = None if position == NOWHERE else position
            self.connect(self.keys(owner) if owner.mapping else self.slot(owner, key), result)
        elif type(owner) is ClassValue and any("Enum" in b for b in owner.cls.outside_bases):
            self.add(result, owner.cls.instance())
        elif type(owner) is Instance:
            self.connect(self._instance_elements(owner, protocol), result)
        elif type(owner) is Outside and (model := managed_class(owner)):
            self.add(result, model.cls.instance(model.evidence))

    def _instance_elements(self, owner: Instance, protocol: str) -> Cell:
        cell = owner.members.get(f"<{protocol}>")
        if cell is None:
            cell = owner.members[f"<{protocol}>"] = Cell()
            names = (
                ("__next__", "__anext__", "next") if protocol == "next" else (f"__{protocol}__",)
            )
            for name in names:
                if not owner.cls.definers(name, owner.evidence):
                    continue
                given = self.special_result(owner, name)
                if protocol == "next":
                    self.connect(given, cell)
                else:
                    self.watch(given, partial(self.iterate, cell, "next", NOWHERE))
            if protocol == "iter" and "__iter__" not in owner.cls.lookup:
                if owner.cls.contents:
                    self.iterate(cell, protocol, NOWHERE, owner.cls.contents)
                else:
                    self.read_item(cell, None, EMPTY, owner)
        return cell

    def take_slice(self, result: Cell, start: int, owner: Value) -> None:
        if type(owner) is Box and start > 0 and owner.keys and not owner.mapping:
            if f"<{start}:>" not in owner.members:
                count = max(len(owner.keys) - start, 0)
                parts = [self.slot(owner, start + index) for index in range(count)]
                rest = Box(tuple(range(count)), [*parts, self.loose(owner)])
                owner.members[f"<{start}:>"] = rest.cell
            self.connect(owner.members[f"<{start}:>"], result)
        elif type(owner) is Box or type(owner) is Instance:
            self.add(result, owner)

    def fill(self, box: Box, source: Value) -> None:
        """`extend` or `update`."""
        if type(source) is Instance and source.cls.contents:
            source = source.cls.contents
        if source is box or box.closed:
            return
        if box.mapping and type(source) is Box and source.mapping:
            for key, cell in zip(source.keys, source.initial, strict=False):
                self.put(box, key, cell)
            self.put(box, None, self.loose(source) if source.keys else self.everything(source))
            self.connect(self.keys(source), self.keys(box))
        elif type(source) is Box or type(source) is Instance:
            elements = self.elements(source.cell)
            if box.mapping:
                pairs, elements = elements, Cell()
                self.watch(pairs, partial(self.iterate, elements, "iter", 1))
            self.put(box, None, elements)

    def call_box_method(self, method: BoxMethod, call: Arguments, result: Cell) -> None:
        box, name, given = method.box, method.name, call.positional
        key = constant(given[0]) if given and box.mapping else None
        if given and (name in conventions.BOX_ADDS or name == "__setitem__"):
            self.put(box, key, given[-1])
        if name in conventions.BOX_MERGES or name == "__init__":
            for cell in given:
                self.watch(cell, partial(self.fill, box))
            for keyword, cell in call.keywords:
                self.put(box, keyword, cell)
        if name in conventions.BOX_READS or name in ("send", "__next__"):
            self.connect(self.slot(box, key), result)
            for default in given[1:]:
                self.connect(default, result)
        elif name in conventions.BOX_VIEWS or name in ("keys", "iterkeys", "__iter__"):
            self.add(result, box)
        elif name.endswith(("values", "items", "item")):
            self.connect(self._view(box, name.removeprefix("iter")), result)

    def _view(self, box: Box, name: str) -> Cell:
        if f"<{name}>" not in box.members:
            view = Box((), [self.everything(box)])
            if name != "values":
                view = Box((0, 1), [self.keys(box), self.everything(box)])
            box.members[f"<{name}>"] = (Box((), [view.cell]) if name == "items" else view).cell
        return box.members[f"<{name}>"]
