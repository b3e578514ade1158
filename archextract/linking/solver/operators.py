"""Binary operators and item assignment, which fill a container or call a special method."""

from functools import cache, partial

from archextract.ir.operations import Key
from archextract.linking.model.cells import EMPTY, Cell, Value
from archextract.linking.model.definitions import Box, Instance
from archextract.linking.solver.arguments import Arguments
from archextract.linking.solver.attributes import Attributes
from archextract.linking.solver.calls import Calls
from archextract.linking.solver.container_methods import ContainerMethods
from archextract.linking.solver.heap import Containers
from archextract.linking.solver.worklist import Worklist


class Operators:
    def __init__(
        self,
        worklist: Worklist,
        containers: Containers,
        methods: ContainerMethods,
        attributes: Attributes,
        calls: Calls,
    ) -> None:
        self._worklist = worklist
        self._containers = containers
        self._methods = methods
        self._attributes = attributes
        self._calls = calls

    def apply(self, name: str, left: Cell, right: Cell) -> Cell:
        result = EMPTY
        for own, other, reflected in ((left, right, False), (right, left, True)):
            if own.values or not own.fixed:
                result = Cell() if result is EMPTY else result
                self._worklist.watch(own, partial(self._operate, result, name, other, reflected))
        return result

    def _operate(self, result: Cell, name: str, other: Cell, reflected: bool, value: Value) -> None:
        if type(value) is Box:
            if name in ("add", "iadd", "or", "ior") or not reflected:
                self._worklist.add(result, value)
            if name in ("iadd", "ior") and not reflected:
                self._worklist.watch(other, partial(self._methods.fill, value))
        elif type(value) is Instance:
            for method in operator_methods(name, reflected):
                if method in value.cls.lookup:
                    member = self._attributes.member(value, method)
                    self._calls.call_jointly(Arguments([other], result), result, 0, member, member)
                    break

    def store_item(self, target: Cell, key: Key | None, computed: Cell, value: Cell) -> None:
        if computed is not EMPTY or value is not EMPTY:
            self._worklist.watch(
                target, partial(self._store_item, key, Arguments([computed, value], EMPTY))
            )

    def _store_item(self, key: Key | None, call: Arguments, owner: Value) -> None:
        if type(owner) is Instance:
            self._worklist.watch(
                self._attributes.member(owner, "__setitem__"),
                partial(self._calls.call, call, EMPTY, 0),
            )
        elif type(owner) is Box:
            self._containers.put(owner, key, call.positional[1])
            if owner.mapping and not owner.closed and call.positional[0] is not EMPTY:
                self._worklist.connect(call.positional[0], self._containers.keys(owner))


@cache
def operator_methods(name: str, reflected: bool) -> list[str]:
    """The special methods that an operator tries on one operand, in order."""
    plain = name[1:] if name[0] == "i" and name != "invert" else name
    names = [plain, "div"] if plain == "truediv" else [plain]
    if reflected:
        return [f"__r{each}__" for each in names]
    return [f"__{each}__" for each in dict.fromkeys([name, *names])]
