"""Values, which are sets of kinds, and how they are joined and widened."""

from collections.abc import Callable, Iterable
from enum import Enum, auto
from operator import attrgetter
from typing import Any

from msgspec import Struct
from msgspec.structs import astuple, replace

from archextract.facts import NOWHERE
from archextract.library import types
from archextract.library.types import Type
from archextract.linking.model.definitions import ClassInfo
from archextract.linking.model.values import ModuleValue
from archextract.risks import Origin

Literal = str | int | float | None

_MOST_KINDS = 10
_ORIGINS: tuple[Origin, ...] = ("literal", "computed", "unknown", "argument", "outside")
_form, _origin = attrgetter("form"), attrgetter("origin")


class Form(Enum):
    NONE = auto()
    UNKNOWN = auto()
    UNSEEN = auto()
    """Code that we do not see may put something else here. It rules out only `certain`."""
    OBJECT = auto()
    """An instance of an outside class: a number, a text, a container, a `Path`."""
    OUTSIDE = auto()
    """An outside module, class or function, or a method with its receiver."""
    INSTANCE = auto()
    CLASS = auto()
    FUNCTION = auto()
    MODULE = auto()
    SUPER = auto()

    __hash__ = object.__hash__  # Enum's own is Python code, and every lookup of a kind runs it


NONE, UNKNOWN, UNSEEN, OBJECT, OUTSIDE, INSTANCE, CLASS, FUNCTION, MODULE, SUPER = Form


class Traits(Struct, frozen=True, gc=False):
    form: Form
    type: Type = types.UNKNOWN
    """`@0`, `@1` and so on among its arguments stand for its `contents`."""
    origin: Origin = "computed"
    exact: bool = True
    """False where an annotation or `self` also stands for subclasses, and for a guessed None."""
    literal: Literal = None
    """For a member of an enumeration, its name."""
    contents: tuple[int, ...] = ()
    site: int = NOWHERE
    """The display that made a container."""
    owner: ClassInfo | ModuleValue | None = None
    receiver: "Kind | None" = None


class Kind(int):
    """Numbered, so that sets of kinds hash fast and have the same order in every run."""

    form: Form
    type: Type
    origin: Origin
    exact: bool
    literal: Literal
    contents: tuple[int, ...]
    site: int
    owner: Any
    receiver: "Kind | None"
    traits: Traits
    name: str
    """That of its outside class, function or module."""
    sort: object
    """Equal for kinds that differ only in literal, contents, origin or exactness."""

    def __bool__(self) -> bool:
        return True


Value = frozenset[Kind]


class Flow(Struct, frozen=True, gc=False):
    """A value that is the join of others, so that a witness can be traced back through them."""

    own: Value
    sources: tuple[int, ...]
    narrow: Callable[[Value], Value] | None = None


def _kind(number: int, traits: Traits) -> Kind:
    kind = Kind(number)
    kind.form, kind.type, kind.origin, kind.exact, kind.literal, *rest = astuple(traits)
    kind.contents, kind.site, kind.owner, kind.receiver = rest
    kind.traits, kind.name = traits, traits.type.name.rpartition(":")[2]
    kind.sort = traits.form, traits.type.name.removesuffix("..."), traits.owner
    return kind


_FIXED: dict[Traits, Kind] = {}


def _fixed(traits: Traits) -> Kind:
    return _FIXED.setdefault(traits, _kind(len(_FIXED), traits))


NONE_KIND = _fixed(Traits(NONE, types.NONE, "literal"))
GUESSED_NONE = _fixed(Traits(NONE, types.NONE, "unknown", exact=False))
UNSEEN_KIND = _fixed(Traits(UNSEEN, origin="literal"))
FOREIGN_KIND = _fixed(Traits(UNKNOWN, origin="unknown", exact=False))
"""An unknown that a package made of which we know nothing, and so is seldom plain data."""
_WIDENED = _fixed(Traits(UNKNOWN, origin="unknown", literal="widened"))

NO_VALUE: Value = frozenset()
NONES = frozenset({NONE_KIND, GUESSED_NONE})
NONE_VALUE = frozenset({NONE_KIND})
UNSEEN_VALUE = frozenset({UNSEEN_KIND})
FOREIGN = frozenset({FOREIGN_KIND})
FUNCTION_VALUE = frozenset({_fixed(Traits(FUNCTION))})
UNKNOWNS = {origin: frozenset({_fixed(Traits(UNKNOWN, origin=origin))}) for origin in _ORIGINS}
ANYTHING = UNKNOWNS["unknown"]


def origin_of(value: Iterable[Kind]) -> Origin:
    """The least trustworthy of its origins."""
    return max([kind.origin for kind in value], key=_ORIGINS.index, default="unknown")


def is_input(value: Value) -> bool:
    return "outside" in map(_origin, value)


def has_unknown(value: Value) -> bool:
    return UNKNOWN in map(_form, value)


def seen(value: Value) -> list[Kind]:
    """The kinds that a proof of safety must cover. None has a risk of its own."""
    return [kind for kind in value if kind.form is not UNSEEN and kind.form is not NONE]


def literals(value: Value) -> list[str | int | float]:
    """All that it can be, if each is a literal."""
    kinds = seen(value)
    found = [kind.literal for kind in kinds if kind.form is OBJECT and kind.literal is not None]
    return found if len(found) == len(kinds) else []


class Kinds:
    """Makes each kind once."""

    def __init__(self) -> None:
        self._known = dict(_FIXED)
        self._plain: dict[tuple[str, Origin], Value] = {}
        self._instances: dict[tuple[ClassInfo, bool, Origin], Kind] = {}
        self._widened: dict[Value, Value] = {}

    def one(self, traits: Traits) -> Kind:
        kind = self._known.get(traits)
        if kind is None:
            kind = self._known[traits] = _kind(len(self._known), traits)
        return kind

    def only(self, traits: Traits) -> Value:
        return frozenset((self.one(traits),))

    def builtin(self, name: str, origin: Origin = "computed") -> Value:
        value = self._plain.get((name, origin))
        if value is None:
            value = self.only(Traits(OBJECT, Type(f"builtins.{name}"), origin))
            self._plain[name, origin] = value
        return value

    def instance(self, cls: ClassInfo, exact: bool, origin: Origin = "computed") -> Kind:
        kind = self._instances.get((cls, exact, origin))
        if kind is None:
            kind = self.one(Traits(INSTANCE, origin=origin, exact=exact, owner=cls))
            self._instances[cls, exact, origin] = kind
        return kind

    def widen(self, value: Value) -> Value:
        """Forgets first the literals and contents, and then all but None and the origin."""
        if len(value) <= _MOST_KINDS and _WIDENED not in value:
            return value
        widened = self._widened.get(value)
        if widened is None:
            widened = frozenset(map(self._without_detail, value))
            if len(widened) > _MOST_KINDS or _WIDENED in value:
                widened = top(value)
            self._widened[value] = widened
        return widened

    def _without_detail(self, kind: Kind) -> Kind:
        if kind.form is OBJECT:
            name = types.LONG_TUPLE if kind.name == types.TUPLE else kind.name
            return self.one(Traits(OBJECT, Type(name), kind.origin, kind.exact))
        return self.one(replace(kind.traits, literal=None)) if kind.form is INSTANCE else kind


def top(value: Value) -> Value:
    return value & NONES | {_WIDENED} | (UNKNOWNS["outside"] if is_input(value) else NO_VALUE)
