"""What annotations say, where nothing better is known of a value."""

from collections.abc import Callable

from archextract.inference.kinds import UNKNOWN, Value, origin_of
from archextract.inference.outside import Outside, instance_type
from archextract.ir.hints import ELLIPSIS, NONE_HINT
from archextract.ir.operations import NOTHING, Hint
from archextract.library import types
from archextract.library.types import ANYTHING, Type, Types, union
from archextract.linking.model import values as linked
from archextract.linking.model.definitions import ClassValue, Unit
from archextract.linking.model.symbols import Symbols

_TRANSPARENT = frozenset(
    f"typing.{name}"
    for name in ("Union", "Annotated", "ClassVar", "Final", "Required", "NotRequired")
)
_SPELLINGS = {
    **{
        f"typing.{n}": f"builtins.{n.lower()}"
        for n in ("List", "Dict", "Set", "FrozenSet", "Tuple")
    },
    "typing.DefaultDict": "collections.defaultdict",
    "typing.Deque": "collections.deque",
    "typing.Counter": "collections.Counter",
    "typing.Text": "builtins.str",
}
_VAGUE = frozenset(
    {"builtins.object", "builtins.type", "typing.Any", "typing.Callable", "typing.Type"}
)
_DEEPEST = 5


class Hints:
    def __init__(self, symbols: Symbols, outside: Outside) -> None:
        self._symbols = symbols
        self._outside = outside
        self._read: dict[tuple[Unit, Hint], Types] = {}

    def types(self, unit: Unit, hint: Hint) -> Types:
        found = self._read.get((unit, hint))
        if found is None:
            found = self._read[unit, hint] = self._types(unit, hint, 0)
        return found

    def refining(self, unit: Unit, hint: Hint | None) -> Callable[[Value], Value] | None:
        """Puts the annotation in place of each unknown."""
        if hint is None or (found := self.types(unit, hint)) == ANYTHING:
            return None

        def refine(value: Value) -> Value:
            unknown = [kind for kind in value if kind.form is UNKNOWN]
            if not unknown:
                return value
            promised = self._outside.flow(found, origin_of(unknown), exact=False).own
            return value.difference(unknown) | promised

        return refine

    def _types(self, unit: Unit, hint: Hint, depth: int) -> Types:
        if hint == NONE_HINT:
            return (types.NONE,)
        if depth > _DEEPEST:
            return ANYTHING
        parts = [self._types(unit, part, depth + 1) for part in hint.arguments]
        if hint.head == NOTHING:
            return union(parts) or ANYTHING
        found: list[Types] = []
        for named in self._symbols.named_by(unit, hint):
            if type(named) is ClassValue and not named.cls.is_protocol:
                found.append((instance_type(named.cls),))
            elif type(named) is linked.Outside:
                found.append(self._outside_type(named.name, parts, ELLIPSIS in hint.arguments))
            elif type(named) is linked.Alias:
                found.append(self._types(named.unit, named.hint, depth + 1))
            else:
                found.append(ANYTHING)
        return union(found) or ANYTHING

    def _outside_type(self, name: str, parts: list[Types], repeats: bool) -> Types:
        if name == "typing.Optional":
            return union([*parts, (types.NONE,)]) if parts else ANYTHING
        if name in _TRANSPARENT:
            return union(parts) or ANYTHING
        if name in _VAGUE or not name:
            return ANYTHING
        classes = self._outside.library.lookup(_SPELLINGS.get(name, name))
        if len(classes) != 1 or not classes[0].name.startswith(types.CLASS):
            return ANYTHING
        name = classes[0].name.removeprefix(types.CLASS)
        if name == types.TUPLE and (repeats or not parts):
            return (Type(types.LONG_TUPLE, tuple(parts[:1])),)
        return ANYTHING if name.startswith("typing._") else (Type(name, tuple(parts)),)
