"""Functions and classes that are handed to code outside the project, which may call them."""

from collections.abc import Iterable, Iterator

from archextract.facts import NOWHERE
from archextract.library import conventions
from archextract.library.hooks import Hooks
from archextract.linking.graph.targets import Option, Targets, indirectly
from archextract.linking.model.symbols import is_standard
from archextract.linking.model.values import (
    Box,
    ClassValue,
    Instance,
    Outside,
    Overrides,
    Routine,
    Unit,
    Value,
    core,
)
from archextract.program import Handoff
from archextract.values import facts as op

Callback = tuple[list[Option], float]
"""Its options, and the chance that the outside code calls it."""

_UNKNOWN_CHANCE = 0.25
_HOOK_CHANCE = 0.5
_INSPECTING = ("is", "has", "mark", "Weak", "wraps", "signature")
_CODE = (Routine, ClassValue, Overrides)
_STORING = ("add", "register", "set", "connect", "subscribe", "bind", "remove", "unregister")


class Handoffs:
    def __init__(self, targets: Targets, hooks: Hooks) -> None:
        self.found: dict[Handoff, None] = {}
        self._hooks = hooks
        self._targets = targets

    def read(self, unit: Unit, site: op.Invoke, callees: list[Outside]) -> Iterator[Callback]:
        """Notes what a call hands out, and yields each callback."""
        inherited = [callee for callee in callees if callee.heir]
        for callee in sorted(inherited, key=lambda callee: callee.name):
            yield from self._inherited(callee.heir, callee.name.rpartition(".")[2], len(inherited))
        first_keyword = len(site.arguments) - len(site.keywords)
        for position, argument in enumerate(site.arguments):
            cell = unit.cells[argument]
            if not cell.values:
                continue
            given = [v for v in cell.values if type(core(v)) in _CODE]
            viewed = _viewed_classes(unit, argument)
            if not given and not viewed:
                continue
            keyword = site.keywords[position - first_keyword] if position >= first_keyword else ""
            receivers = _receivers(unit, site, callees)
            for receiver in receivers:
                for value in [*given, *viewed]:
                    self._note(receiver, core(value), site.mode != "written", keyword)
            if site.mode == "written" and (position or receivers != ["weakref.finalize"]):
                chance = max((_chance_of_call(name, site) for name in receivers), default=0.0)
                if chance:
                    yield self._callbacks(receivers, given, keyword), chance
                if chance and any(name.endswith("Server") for name in receivers):
                    yield from self.constructed(given)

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

    def _note(self, receiver: str, value: Value, as_decorator: bool, keyword: str) -> None:
        function = value.index if type(value) is Routine else NOWHERE
        cls = value.cls.index if type(value) is ClassValue else NOWHERE
        if type(value) is not Overrides and not receiver.startswith("builtins."):
            self.found[Handoff(receiver, function, cls, as_decorator, keyword)] = None

    def _callbacks(self, callers: list[str], given: list[Value], keyword: str) -> list[Option]:
        makes = any(name.endswith("defaultdict") for name in callers) or "factory" in keyword
        functions = [value for value in given if makes or type(value) is not ClassValue]
        options = _as_callbacks([o for value in functions for o in self._targets.of(value)])
        return options if all(map(_calls_directly, callers)) else indirectly(options)


def _as_callbacks(options: list[Option]) -> list[Option]:
    return [
        tuple(t if t.through else t._replace(resolution="callback") for t in option)
        for option in options
    ]


def _receivers(unit: Unit, site: op.Invoke, callees: list[Outside]) -> list[str]:
    names = sorted({callee.name for callee in callees if callee.name})
    written = unit.facts.operations[site.callee]
    if type(written) is op.Invoke:
        written = unit.facts.operations[written.callee]
    if names or type(written) is not op.Attribute:
        return names
    owners = unit.cells[written.source].values
    is_ours = not callees and unit.cells[site.callee].values
    stores = written.name != "sort" and any(type(owner) is Box for owner in owners)
    return [] if is_ours or stores else [f"?.{written.name}"]


def _viewed_classes(unit: Unit, argument: int) -> list[Value]:
    """The class in `View.as_view()`, where an outside base turns it into a function."""
    call = unit.facts.operations[argument]
    method = unit.facts.operations[call.callee] if type(call) is op.Invoke else None
    if type(method) is not op.Attribute or not method.name.startswith("as_"):
        return []
    return [value for value in unit.cells[method.source].values if type(value) is ClassValue]


def _chance_of_call(receiver: str, site: op.Invoke) -> float:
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
    return 0.0 if site.function == 0 or last.startswith(_STORING) else _UNKNOWN_CHANCE


def _calls_directly(receiver: str) -> bool:
    last = receiver.rpartition(".")[2]
    return last in conventions.CALLS_DIRECTLY and receiver not in conventions.CALLS_THROUGH_PYTHON
