"""Between values and the library's types."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from archextract.inference.kinds import (
    FOREIGN_KIND,
    INSTANCE,
    NONE,
    NONE_KIND,
    OBJECT,
    OUTSIDE,
    UNKNOWNS,
    UNSEEN,
    Flow,
    Kind,
    Kinds,
    Traits,
    Value,
)
from archextract.library import types
from archextract.library.outside import Library
from archextract.library.types import Type, Types
from archextract.linking.model.definitions import ClassInfo
from archextract.linking.model.symbols import is_standard
from archextract.risks import Origin

_CONTENT, _PROJECT = "@", "project "
_LONGEST_NAME = 7


def content(position: int) -> Types:
    return (Type(f"{_CONTENT}{position}"),)


def instance_type(cls: ClassInfo) -> Type:
    return Type(f"{_PROJECT}{cls.index}")


class Given(NamedTuple):
    """A call's arguments, as the library takes them."""

    arguments: tuple[Types, ...]
    keywords: dict[str, Types]
    contents: tuple[int, ...]


class Outside:
    def __init__(self, kinds: Kinds, library: Library, classes: list[ClassInfo]) -> None:
        self.library = library
        self._kinds = kinds
        self._classes = classes
        self._named: dict[str, Value] = {}
        self._types: dict[tuple[Value, tuple[int, ...]], Types] = {}
        self._flows: dict[tuple[object, ...], Flow] = {}

    def named(self, name: str) -> Value:
        """What an import or a built-in name stands for."""
        if name not in self._named:
            found, row = self.library.lookup(name), self.library.behaviour(name)
            is_input = bool(row and row.input) and not any(":" in each.name for each in found)
            if found != types.ANYTHING or is_input:
                value = self.flow(found, "outside" if is_input else "computed").own
            elif name.count(".") < _LONGEST_NAME:
                value = self._kinds.only(Traits(OUTSIDE, Type(name), "unknown", exact=False))
            else:
                value = frozenset({FOREIGN_KIND})
            self._named[name] = value
        return self._named[name]

    def flow(
        self,
        found: Types,
        origin: Origin,
        contents: tuple[int, ...] = (),
        receiver: Kind | None = None,
        exact: bool = True,
    ) -> Flow:
        key = found, origin, contents, receiver, exact
        flow = self._flows.get(key)
        if flow is None:
            own, sources = set(), []
            for each in found:
                if each.name[0] != _CONTENT:
                    own.add(self._kind(each, origin, contents, receiver, exact))
                elif int(each.name[1:]) < len(contents):
                    sources.append(contents[int(each.name[1:])])
            flow = self._flows[key] = Flow(frozenset(own), tuple(sources))
        return flow

    def _kind(
        self,
        each: Type,
        origin: Origin,
        contents: tuple[int, ...],
        receiver: Kind | None,
        exact: bool,
    ) -> Kind:
        name = each.name
        if each == types.NONE:
            return NONE_KIND
        if each == types.UNKNOWN:
            is_foreign = receiver is not None and not is_standard(receiver.name)
            if origin == "computed" and is_foreign:
                return FOREIGN_KIND
            return next(iter(UNKNOWNS["unknown" if origin == "computed" else origin]))
        if name.startswith(_PROJECT):
            kept: Origin = "outside" if origin == "outside" and not exact else "computed"
            return self._kinds.instance(self._classes[int(name[len(_PROJECT) :])], False, kept)
        if ":" in name:
            bound = receiver if name.startswith(types.FUNCTION) else None
            return self._kinds.one(Traits(OUTSIDE, each, "computed", receiver=bound))
        kept_contents = contents if _has_content(each) else ()
        plain = each if each.literal is None else each._replace(literal=None)
        return self._kinds.one(Traits(OBJECT, plain, origin, exact, contents=kept_contents))

    def given(
        self, receiver: Kind | None, arguments: Sequence[Value], keywords: dict[str, Value]
    ) -> Given:
        """Only the first container keeps its contents, which is the one that results come from."""
        contents = () if receiver is None else receiver.contents
        if arguments and not contents and (holders := [k for k in arguments[0] if k.contents]):
            contents = min(holders).contents
        named = {n: self.types_of(v, contents) for n, v in keywords.items()} if keywords else {}
        return Given(tuple([self.types_of(v, contents) for v in arguments]), named, contents)

    def types_of(self, value: Value, contents: tuple[int, ...] = ()) -> Types:
        found = self._types.get((value, contents))
        if found is None:
            every = {type_of(kind, contents) for kind in value if kind.form is not UNSEEN}
            found = self._types[value, contents] = tuple(sorted(every, key=repr)) or types.ANYTHING
        return found


def bare_type(kind: Kind) -> Type:
    """Its outside class alone."""
    if kind.form is not OBJECT:
        return types.UNKNOWN
    return Type(types.LONG_TUPLE if kind.name == types.TUPLE else kind.name)


def type_of(kind: Kind, contents: tuple[int, ...] = ()) -> Type:
    if kind.form is OBJECT and kind.contents and kind.contents != contents:
        return bare_type(kind)
    if kind.form is OBJECT or kind.form is NONE or (kind.form is OUTSIDE and kind.exact):
        return kind.type
    return instance_type(kind.owner) if kind.form is INSTANCE else types.UNKNOWN


def _has_content(found: Type) -> bool:
    return found.name[0] == _CONTENT or any(_has_content(t) for a in found.arguments for t in a)


def joined(flows: Iterable[Flow | Value]) -> Flow:
    own: set[Kind] = set()
    sources: list[int] = []
    for flow in flows:
        if type(flow) is Flow:
            own |= flow.own
            sources += flow.sources
        else:
            own |= flow  # type: ignore[arg-type]
    return Flow(frozenset(own), tuple(dict.fromkeys(sources)))
