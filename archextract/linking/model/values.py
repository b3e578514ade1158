"""The abstract values that are built from definitions, or that come from outside the project.

They are interned by `Values.one`, so that equal parts give the same object.
"""

from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from archextract.ir.operations import Hint
from archextract.linking.model.cells import Value
from archextract.linking.model.definitions import Box, ClassInfo, Unit
from archextract.program import Resolution


@dataclass(slots=True, eq=False, repr=False)
class Bound(Value):
    target: Value
    receiver: Value | None
    """Kept only where the result depends on it, so that like methods are one value."""
    resolution: Resolution
    shift: int = 1
    """0 for a function that was found on a class but takes no receiver."""


@dataclass(slots=True, eq=False, repr=False)
class Overrides(Value):
    """The many versions of one method, which move and take their arguments as one."""

    methods: tuple[Value, ...]


@dataclass(slots=True, eq=False, repr=False)
class Wrapped(Value):
    """What a decorator made of one function. Each function has its own, so they do not mix."""

    wrapper: Value
    inner: Value


@dataclass(slots=True, eq=False, repr=False)
class Accessor(Value):
    """A function in a class that is no plain method."""

    role: Literal["getter", "setter", "deleter", "static", "class"]
    function: Value
    indirect: bool = False


@dataclass(slots=True, eq=False, repr=False)
class Registrar(Value):
    """`setter` and the like of a property, or `register` of a `singledispatch` function."""

    owner: Value
    role: str


@dataclass(slots=True, eq=False, repr=False)
class Partial(Value):
    function: Value
    shift: int


@dataclass(slots=True, eq=False, repr=False)
class SuperValue(Value):
    cls: ClassInfo


@dataclass(slots=True, eq=False, repr=False)
class ModuleValue(Value):
    name: str
    root: str | None
    """The root whose modules are preferred below it; None when `name` is a path."""
    unit: Unit | None
    """None for a namespace package."""


@dataclass(slots=True, eq=False, repr=False)
class Outside(Value):
    """Anything from outside the project, named by the way to it."""

    name: str
    called: bool = False
    heir: Value | None = None
    """The project's instance that inherits this method."""


@dataclass(slots=True, eq=False, repr=False)
class Name(Value):
    """A string; with a suffix, any string that starts with `text` and ends so."""

    text: str
    suffix: str | None = None

    def matches(self, name: str) -> bool:
        if self.suffix is None:
            return name == self.text
        room = len(name) > len(self.text) + len(self.suffix)
        return room and name.startswith(self.text) and name.endswith(self.suffix)


@dataclass(slots=True, eq=False, repr=False)
class BoxMethod(Value):
    box: Box
    name: str


@dataclass(slots=True, eq=False, repr=False)
class Alias(Value):
    """A type alias. Like a type variable, it occurs in annotations alone."""

    unit: Unit
    hint: Hint


@dataclass(slots=True, eq=False, repr=False)
class TypeVariable(Value):
    pass


V = TypeVar("V", bound=Value)


class Values:
    def __init__(self) -> None:
        self._known: dict[tuple[Any, ...], Any] = {}

    def one(self, kind: type[V], *parts: object) -> V:
        key = (kind, *parts)
        value: V | None = self._known.get(key)
        if value is None:
            value = self._known[key] = kind(*parts)
        return value


def core(value: Value) -> Value:
    """The function as it was written, under its bindings and wrappers."""
    while True:
        if type(value) is Bound:
            value = value.target
        elif type(value) is Wrapped:
            value = value.inner
        elif type(value) is Partial or type(value) is Accessor:
            value = value.function
        else:
            return value


def layers(value: Value) -> int:
    """How many bindings and wrappers lie around a function."""
    if type(value) is Bound:
        return 1 + layers(value.target)
    if type(value) is Wrapped:
        return 1 + max(layers(value.inner), layers(value.wrapper))
    if type(value) is Partial or type(value) is Accessor:
        return 1 + layers(value.function)
    return 0
