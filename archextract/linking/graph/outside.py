"""Functions and classes that are handed to code outside the project, which may call them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from msgspec.structs import replace

from archextract.facts import NOWHERE
from archextract.flow.chances import OPTION_GIVEN
from archextract.library import conventions
from archextract.library.hooks import Hooks
from archextract.linking.graph.sites import Place
from archextract.linking.graph.targets import Option, Targets, indirectly
from archextract.linking.model.cells import Cell, Value
from archextract.linking.model.definitions import Box, ClassValue, Instance, Routine
from archextract.linking.model.symbols import is_standard
from archextract.linking.model.values import Outside, Overrides, core
from archextract.program import Handoff

Callback = tuple[list[Option], float]
"""Its options, and the chance that the outside code calls it."""

_UNKNOWN_CHANCE = 0.25
_HOOK_CHANCE = 0.5
_INSPECTING = ("is", "has", "mark", "Weak", "wraps", "signature")
_CODE = (Routine, ClassValue, Overrides)
_STORING = ("add", "register", "set", "connect", "subscribe", "bind", "remove", "unregister")


class Handed(NamedTuple):
    """An argument that holds the project's code."""

    position: int
    keyword: str
    code: list[Value]
    viewed: list[Value]
    """The class in `View.as_view()`, where an outside base turns it into a function."""


class Handoffs:
    def __init__(self, targets: Targets, hooks: Hooks) -> None:
        self.found: dict[Handoff, None] = {}
        self._hooks = hooks
        self._targets = targets

    def inherited(self, callees: list[Outside]) -> Iterator[Callback]:
        """What the methods call that the project's classes inherit from outside."""
        inherited = [callee for callee in callees if callee.heir]
        for callee in sorted(inherited, key=lambda callee: callee.name):
            yield from self._inherited(callee.heir, callee.name.rpartition(".")[2], len(inherited))

    def hand_over(
        self, place: Place, mode: str, receivers: list[str], argument: Handed
    ) -> Iterator[Callback]:
        """Notes what a call hands out, and yields each callback."""
        position, keyword, code, viewed = argument
        for receiver in receivers:
            for value in [*code, *viewed]:
                self._note(receiver, core(value), mode != "written", keyword, place)
        if mode == "written" and (position or receivers != ["weakref.finalize"]):
            chance = max((_chance_of_call(name, place.caller) for name in receivers), default=0.0)
            if keyword == "const":
                chance = min(chance, OPTION_GIVEN)
            if chance:
                yield self._callbacks(receivers, code, keyword), chance
            if chance and any(name.endswith("Server") for name in receivers):
                yield from self.constructed(code)

    def constructed(self, values: Iterable[Value]) -> Iterator[Callback]:
        """What an `__init__` from the standard library calls, as a request handler's does."""
        classes = [value for value in values if type(value) is ClassValue]
        for value in classes:
            if value.cls.outside_bases and "__init__" not in value.cls.lookup:
                instance = value.cls.instance(value.evidence)
                yield from self._inherited(instance, "__init__", len(classes))

    def _inherited(self, heir: Value | None, method: str, among: int) -> Iterator[Callback]:
        if type(heir) is Instance:
            for name in self._hooks.called_by(heir.cls, method):
                options = _as_callbacks(self._targets.special(heir, (name,)))
                yield indirectly(options), _HOOK_CHANCE / among

    def _note(
        self, receiver: str, value: Value, as_decorator: bool, keyword: str, place: Place
    ) -> None:
        function = value.index if type(value) is Routine else NOWHERE
        cls = value.cls.index if type(value) is ClassValue else NOWHERE
        if type(value) is not Overrides and not receiver.startswith("builtins."):
            site = place.caller.index, place.variable
            self.found[Handoff(receiver, function, cls, as_decorator, keyword, *site)] = None

    def _callbacks(self, callers: list[str], given: list[Value], keyword: str) -> list[Option]:
        makes = any(name.endswith("defaultdict") for name in callers) or "factory" in keyword
        functions = [value for value in given if makes or type(value) is not ClassValue]
        options = _as_callbacks([o for value in functions for o in self._targets.of(value)])
        return options if all(map(_calls_directly, callers)) else indirectly(options)


def _as_callbacks(options: list[Option]) -> list[Option]:
    return [
        tuple(t if t.through else replace(t, resolution="callback") for t in option)
        for option in options
    ]


def code_in(cell: Cell) -> list[Value]:
    return [value for value in cell.values if type(core(value)) in _CODE]


def receiver_names(callee: Cell, outside: list[Outside], owner: Cell, method: str) -> list[str]:
    """Whom a call hands its arguments to. `method` is empty unless it reads `owner.method`."""
    names = sorted({value.name for value in outside if value.name})
    if names or not method:
        return names
    is_ours = not outside and callee.values
    stores = method != "sort" and Box in map(type, owner.values)
    return [] if is_ours or stores else [f"?.{method}"]


def _chance_of_call(receiver: str, caller: Routine) -> float:
    last = receiver.rpartition(".")[2]
    if last in conventions.CALLS_DIRECTLY or last in conventions.STARTERS:
        return 1.0
    if receiver.startswith(conventions.NEVER_CALLS) or last in conventions.DATA_ATTRIBUTES:
        return 0.0
    if last in ("set_defaults", "property") or last in conventions.BOX_METHODS:
        return 0.0
    if last.startswith(_INSPECTING):
        return 0.0
    if is_standard(receiver):
        return 1.0
    # What another package is handed to keep is an entry point, and not a call from here.
    is_top_level = caller.index == caller.unit.first_function
    return 0.0 if is_top_level or last.startswith(_STORING) else _UNKNOWN_CHANCE


def _calls_directly(receiver: str) -> bool:
    last = receiver.rpartition(".")[2]
    return last in conventions.CALLS_DIRECTLY and receiver not in conventions.CALLS_THROUGH_PYTHON
