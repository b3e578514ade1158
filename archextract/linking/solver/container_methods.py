"""The methods of lists, dicts, sets and queues."""

from functools import partial

from archextract.library import conventions
from archextract.linking.model.cells import Cell, Value, constant
from archextract.linking.model.definitions import Box, Instance
from archextract.linking.model.values import BoxMethod
from archextract.linking.solver.arguments import Arguments
from archextract.linking.solver.heap import Containers
from archextract.linking.solver.protocols import Protocols
from archextract.linking.solver.worklist import Worklist


class ContainerMethods:
    def __init__(self, worklist: Worklist, containers: Containers, protocols: Protocols) -> None:
        self._worklist = worklist
        self._containers = containers
        self._protocols = protocols

    def fill(self, box: Box, source: Value) -> None:
        """`extend` or `update`."""
        if type(source) is Instance and source.cls.contents:
            source = source.cls.contents
        if source is box or box.closed:
            return
        if box.mapping and type(source) is Box and source.mapping:
            for key, cell in zip(source.keys, source.initial, strict=False):
                self._containers.put(box, key, cell)
            self._containers.put(
                box,
                None,
                self._containers.loose(source)
                if source.keys
                else self._containers.everything(source),
            )
            self._worklist.connect(self._containers.keys(source), self._containers.keys(box))
        elif type(source) is Box or type(source) is Instance:
            elements = self._protocols.element(source.cell)
            if box.mapping:
                elements = self._protocols.element(elements, position=1)
            self._containers.put(box, None, elements)

    def call(self, method: BoxMethod, call: Arguments, result: Cell) -> None:
        box, name, given = method.box, method.name, call.positional
        key = constant(given[0]) if given and box.mapping else None
        if given and (name in conventions.BOX_ADDS or name == "__setitem__"):
            self._containers.put(box, key, given[-1])
        if name in conventions.BOX_MERGES or name == "__init__":
            for cell in given:
                self._worklist.watch(cell, partial(self.fill, box))
            for keyword, cell in call.keywords:
                self._containers.put(box, keyword, cell)
        if name in conventions.BOX_READS or name in ("send", "__next__"):
            self._worklist.connect(self._containers.slot(box, key), result)
            for default in given[1:]:
                self._worklist.connect(default, result)
        elif name in conventions.BOX_VIEWS or name in ("keys", "iterkeys", "__iter__"):
            self._worklist.add(result, box)
        elif name.endswith(("values", "items", "item")):
            self._worklist.connect(self._view(box, name.removeprefix("iter")), result)

    def _view(self, box: Box, name: str) -> Cell:
        if f"<{name}>" not in box.members:
            view = Box((), [self._containers.everything(box)])
            if name != "values":
                view = Box((0, 1), [self._containers.keys(box), self._containers.everything(box)])
            box.members[f"<{name}>"] = (Box((), [view.cell]) if name == "items" else view).cell
        return box.members[f"<{name}>"]
