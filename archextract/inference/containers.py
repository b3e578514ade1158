"""Displays, and what subscripts, loops and `with` take out of a value."""

from archextract.inference.attributes import is_enumeration
from archextract.inference.kinds import (
    ANYTHING,
    CLASS,
    FOREIGN,
    FOREIGN_KIND,
    INSTANCE,
    NO_VALUE,
    NONE,
    OBJECT,
    UNKNOWNS,
    UNSEEN,
    UNSEEN_VALUE,
    Flow,
    Kind,
    Kinds,
    Traits,
    Value,
    literals,
)
from archextract.inference.narrowing import present
from archextract.inference.nodes import Elements, File, Keys, Nodes, Slot
from archextract.inference.outside import Outside, content, joined
from archextract.inference.solver import Solver
from archextract.inference.stores import Stores
from archextract.ir import operations as op
from archextract.ir.queries import literal
from archextract.library import types
from archextract.library.types import Type
from archextract.risks import Origin

_LONGEST_RECORD = 12
_SLICED = frozenset({"builtins.str", "builtins.bytes", "builtins.list", types.LONG_TUPLE})
_ONE_CONTENT = {
    "list": Type("builtins.list", (content(0),)),
    "set": Type("builtins.set", (content(0),)),
    "tuple": Type(types.LONG_TUPLE, (content(0),)),
    "generator": Type("typing.Generator", (content(0), types.ANYTHING, types.ANYTHING)),
}
GENERATOR = _ONE_CONTENT["generator"]


class Containers:
    def __init__(
        self, nodes: Nodes, solver: Solver, kinds: Kinds, stores: Stores, outside: Outside
    ) -> None:
        self._nodes = nodes
        self._value = solver.value
        self._kinds = kinds
        self._stores = stores
        self._outside = outside
        self._library = outside.library

    def display(self, file: File, made: op.Collection) -> Value:
        site, derived = file.base + made.variable, self._nodes.derived
        if made.form == "tuple" and len(made.items) == made.size <= _LONGEST_RECORD:
            contents = tuple([derived(Slot(site, i), file) for i in range(made.size)])
            found = Type(types.TUPLE, tuple(map(content, range(made.size))))
        elif made.form == "dict":
            contents = derived(Keys(site), file), derived(Elements(site), file)
            found = Type("builtins.dict", (content(0), content(1)))
        else:
            contents, found = (derived(Elements(site), file),), _ONE_CONTENT[made.form]
        origin: Origin = "computed" if made.over or made.spreads else "literal"
        exact = made.form != "generator"
        return self._kinds.only(Traits(OBJECT, found, origin, exact, contents=contents, site=site))

    def slot(self, file: File, slot: Slot) -> Flow:
        made = self._nodes.operations[slot.site]
        item = (file.base + made.items[slot.position],)
        if made.form == "tuple":
            return Flow(NO_VALUE, item)
        changes = self._stores.changes(file, slot.site)
        if changes or self._stores.is_held(slot.site):
            is_replaced = any(change.value or change.merged for change in changes)
            return Flow(ANYTHING if is_replaced else UNSEEN_VALUE, item, present)
        return Flow(UNSEEN_VALUE, item)

    def elements(self, file: File, elements: Elements) -> Flow:
        made, changes = (
            self._nodes.operations[elements.site],
            self._stores.changes(file, elements.site),
        )
        items = [*made.items, *(change.value for change in changes if change.value)]
        is_open = not made.items or any(change.merged for change in changes)
        sources = tuple([file.base + item for item in dict.fromkeys(items)])
        # A None among other items is a gap that readers expect, unless each item is made alike.
        return Flow(ANYTHING if is_open else UNSEEN_VALUE, sources, None if made.over else present)

    def keys(self, file: File, keys: Keys) -> Flow:
        made, changes = self._nodes.operations[keys.site], self._stores.changes(file, keys.site)
        given = [*made.keys, *(change.key for change in changes if change.value)]
        is_open = not made.keys or made.spreads or any(change.merged for change in changes)
        sources = tuple([file.base + key for key in dict.fromkeys(given)])
        return Flow(ANYTHING if is_open else UNSEEN_VALUE, sources, present)

    def item(self, file: File, site: op.Item) -> Flow:
        index = self._value(file.base + site.index)
        return joined([self.item_of(kind, index) for kind in self._value(file.base + site.source)])

    def item_of(self, kind: Kind, index: Value) -> Flow | Value:
        if not index:
            return NO_VALUE
        if kind.form is CLASS and is_enumeration(kind.owner):
            return frozenset({self._kinds.instance(kind.owner, True)})
        if kind.form is not OBJECT:
            return self._special(kind, "__getitem__")
        if (
            kind.site >= 0
            and len(keys := literals(index)) == 1
            and (position := self._position(kind.site, keys[0])) is not None
        ):
            file = self._nodes.file_of[kind.site]
            return Flow(NO_VALUE, (self._nodes.derived(Slot(kind.site, position), file),))
        if kind.name == "builtins.dict" and len(kind.type.arguments) == 2:
            return self._flow(kind, kind.type.arguments[1])
        if kind.name == types.TUPLE and not literals(index):
            return ANYTHING
        found = self._library.attribute(kind.type, "__getitem__")
        if not found or not found[0].name.startswith(types.FUNCTION):
            return self._flow(kind, types.ANYTHING)
        given = self._outside.types_of(index)
        if given == types.ANYTHING and kind.name in _SLICED:
            given = (Type("builtins.int"),)
        return self._flow(kind, self._library.result(found[0].name, kind.type, (given,), {}))

    def _position(self, site: int, key: object) -> int | None:
        made, code = self._nodes.operations[site], self._nodes.file_of[site].code
        if made.over or made.spreads:
            return None
        if made.form == "dict":
            return next((i for i, each in enumerate(made.keys) if literal(code, each) == key), None)
        is_listed = made.size == len(made.items) and made.form in ("list", "tuple")
        if is_listed and type(key) is int and -made.size <= key < made.size:
            return int(key % made.size)
        return None

    def slice(self, file: File, site: op.Slice) -> Flow:
        if site.implied:
            return Flow(self._kinds.builtin("list"), ())
        return joined([self._sliced(kind) for kind in self._value(file.base + site.source)])

    def _sliced(self, kind: Kind) -> Flow | Value:
        if kind.form is not OBJECT:
            return _blurred(kind)
        if kind.name == types.TUPLE:
            return self._flow(kind, (Type(types.LONG_TUPLE),))
        return self._flow(kind, (kind.type,) if kind.name in _SLICED else types.ANYTHING)

    def iterate(self, file: File, site: op.Iterate) -> Flow:
        kinds = self._value(file.base + site.source)
        return joined([self._element(kind, site.position) for kind in kinds])

    def _element(self, kind: Kind, position: int) -> Flow | Value:
        if kind.form is CLASS and is_enumeration(kind.owner):
            return frozenset({self._kinds.instance(kind.owner, True)})
        if kind.form is not OBJECT:
            return _blurred(kind)
        if position >= 0 and (items := self._library.positions(kind.type)) is not None:
            return self._flow(kind, items[position]) if position < len(items) else NO_VALUE
        if (
            position >= 0
            and kind.site >= 0
            and kind.name == "builtins.list"
            and (found := self._position(kind.site, position)) is not None
        ):
            file = self._nodes.file_of[kind.site]
            return Flow(NO_VALUE, (self._nodes.derived(Slot(kind.site, found), file),))
        if kind.name == types.TUPLE and kind.site >= 0:
            file = self._nodes.file_of[kind.site]
            return Flow(NO_VALUE, (self._nodes.derived(Elements(kind.site), file),))
        return self._flow(kind, self._library.element(kind.type) or types.ANYTHING)

    def enter(self, file: File, site: op.Enter) -> Flow:
        method = "__aenter__" if site.asynchronous else "__enter__"
        return joined(
            self._flow(kind, self._library.entered(kind.type))
            if kind.form is OBJECT
            else self._special(kind, method)
            for kind in self._value(file.base + site.source)
        )

    def awaited(self, file: File, site: op.Await) -> Flow:
        return joined(
            self._flow(kind, self._library.awaited(kind.type))
            if kind.form is OBJECT
            else _blurred(kind)
            for kind in self._value(file.base + site.source)
        )

    def _special(self, kind: Kind, name: str) -> Flow | Value:
        definers = kind.owner.definers(name, "self") if kind.form is INSTANCE else []
        if len(definers) == 1 and name in definers[0].methods and kind.origin != "outside":
            return Flow(UNSEEN_VALUE, (self._nodes.result(definers[0].methods[name]),))
        return _blurred(kind)

    def _flow(self, kind: Kind, found: types.Types) -> Flow:
        origin: Origin = "outside" if kind.origin == "outside" else "computed"
        return self._outside.flow(found, origin, kind.contents, kind, kind.exact)


def _blurred(kind: Kind) -> Value:
    """Some part of it, of which only the origin is known."""
    if kind.form is NONE or kind.form is UNSEEN:
        return NO_VALUE if kind.form is NONE else UNSEEN_VALUE
    if kind.origin == "outside":
        return UNKNOWNS["outside"]
    return FOREIGN if kind is FOREIGN_KIND else ANYTHING
