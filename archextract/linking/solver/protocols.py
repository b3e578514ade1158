"""What subscripts, slices, iteration and `with` take out of containers and instances."""

from functools import partial

from archextract.facts import NOWHERE
from archextract.ir.operations import Key
from archextract.linking.model.cells import EMPTY, Cell, Value, constant
from archextract.linking.model.definitions import Box, ClassValue, Instance
from archextract.linking.model.values import ModuleValue, Outside
from archextract.linking.solver.attributes import Attributes, managed_class
from archextract.linking.solver.descriptors import Descriptors
from archextract.linking.solver.heap import Containers
from archextract.linking.solver.worklist import Worklist


class Protocols:
    def __init__(
        self,
        worklist: Worklist,
        containers: Containers,
        attributes: Attributes,
        descriptors: Descriptors,
    ) -> None:
        self._worklist = worklist
        self._containers = containers
        self._attributes = attributes
        self._descriptors = descriptors

    def item(self, source: Cell, key: Key | None, computed: Cell) -> Cell:
        key = constant(computed) if key is None else key
        return self._worklist.derive(source, self._read_item, key, computed)

    def element(self, source: Cell, protocol: str = "iter", position: int = NOWHERE) -> Cell:
        return self._worklist.derive(source, self._iterate, protocol, position)

    def sliced(self, source: Cell, start: int) -> Cell:
        return self._worklist.derive(source, self._take_slice, start)

    def entered(self, source: Cell, asynchronous: bool) -> Cell:
        name = "__aenter__" if asynchronous else "__enter__"
        return self._worklist.derive(source, self._enter, name)

    def _read_item(self, result: Cell, key: Key | None, computed: Cell, owner: Value) -> None:
        if type(owner) is Box:
            self._worklist.connect(self._containers.slot(owner, key), result)
        elif type(owner) is ClassValue:
            self._worklist.add(result, owner)
        elif type(owner) is ModuleValue and isinstance(key, str):
            self._worklist.connect(self._attributes.member(owner, key), result)
        elif type(owner) is ModuleValue:
            self._attributes.load_named_from(result, computed, owner)
        elif type(owner) is Instance and "__getitem__" in owner.cls.lookup:
            self._worklist.connect(self._special_result(owner, "__getitem__"), result)
        elif type(owner) is Instance and owner.cls.contents:
            self._worklist.connect(self._containers.slot(owner.cls.contents, key), result)

    def _special_result(self, owner: Value, name: str) -> Cell:
        """What a special method of the owner gives."""
        cell = owner.members.get(name + "()")
        if cell is None:
            cell = owner.members[name + "()"] = Cell()
            self._worklist.watch(
                self._attributes.member(owner, name), partial(self._descriptors.add_result, cell)
            )
        return cell

    def _iterate(self, result: Cell, protocol: str, position: int, owner: Value) -> None:
        if type(owner) is Box:
            key = None if position == NOWHERE else position
            self._worklist.connect(
                self._containers.keys(owner)
                if owner.mapping
                else self._containers.slot(owner, key),
                result,
            )
        elif type(owner) is ClassValue and any("Enum" in b for b in owner.cls.outside_bases):
            self._worklist.add(result, owner.cls.instance())
        elif type(owner) is Instance:
            self._worklist.connect(self._instance_elements(owner, protocol), result)
        elif type(owner) is Outside and (model := managed_class(owner)):
            self._worklist.add(result, model.cls.instance(model.evidence))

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
                given = self._special_result(owner, name)
                if protocol == "next":
                    self._worklist.connect(given, cell)
                else:
                    self._worklist.watch(given, partial(self._iterate, cell, "next", NOWHERE))
            if protocol == "iter" and "__iter__" not in owner.cls.lookup:
                if owner.cls.contents:
                    self._iterate(cell, protocol, NOWHERE, owner.cls.contents)
                else:
                    self._read_item(cell, None, EMPTY, owner)
        return cell

    def _take_slice(self, result: Cell, start: int, owner: Value) -> None:
        if type(owner) is Box and start > 0 and owner.keys and not owner.mapping:
            if f"<{start}:>" not in owner.members:
                count = max(len(owner.keys) - start, 0)
                parts = [self._containers.slot(owner, start + index) for index in range(count)]
                rest = Box(tuple(range(count)), [*parts, self._containers.loose(owner)])
                owner.members[f"<{start}:>"] = rest.cell
            self._worklist.connect(owner.members[f"<{start}:>"], result)
        elif type(owner) is Box or type(owner) is Instance:
            self._worklist.add(result, owner)

    def _enter(self, result: Cell, name: str, manager: Value) -> None:
        if type(manager) is Box:
            self._worklist.connect(self._containers.everything(manager), result)
        elif type(manager) is Instance and manager.cls.definers(name, manager.evidence):
            self._worklist.connect(self._special_result(manager, name), result)
        else:
            self._worklist.add(result, manager)
