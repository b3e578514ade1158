"""The values that the linker follows, and the cells that hold them.

Values are compared by identity. Those built from others come from `Values.one`, so that equal
parts give the same object.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from archextract.program import Resolution
from archextract.project import Module
from archextract.values.facts import Hint, Key, Signature, ValueFacts

if TYPE_CHECKING:
    from archextract.linking.model.hierarchy import ClassInfo

Evidence = Literal["exact", "self", "annotation", "guess"]
"""How a class is known. All but `exact` stand for its subclasses too."""
ValueSet = dict["Value", None]
Watcher = Callable[["Value"], None]
_NO_VALUES: ValueSet = {}


class Cell:
    """The values that one place can hold."""

    __slots__ = ("fixed", "is_boundary", "outs", "values", "watchers")

    def __init__(self) -> None:
        self.values = _NO_VALUES
        self.outs: list[Cell] | None = None
        self.watchers: list[Watcher] | None = None
        self.fixed = False
        self.is_boundary = False


class ResultCell(Cell):
    """What a function returns."""

    __slots__ = ("parameters",)

    def __init__(self, parameters: list[Cell]) -> None:
        super().__init__()
        self.parameters, self.is_boundary = parameters, True


class TextCell(Cell):
    """A constant string. It is a value only where it could name some of the project's code."""

    __slots__ = ("text",)

    def __init__(self, text: str, values: Iterable[Value]) -> None:
        super().__init__()
        self.text, self.values, self.fixed = text, dict.fromkeys(values), True


def fixed_cell(values: Iterable[Value]) -> Cell:
    """A cell that takes nothing more."""
    cell = Cell()
    cell.values = dict.fromkeys(values)
    cell.fixed = True
    return cell


EMPTY = fixed_cell(())


@dataclass(slots=True, eq=False)
class Unit:
    """One module, with a cell for each of its variables."""

    index: int
    module: Module
    facts: ValueFacts
    first_function: int
    cells: list[Cell]
    """UNSET until the variable is wired."""
    routines: list[Routine] = field(default_factory=list)
    classes: list[ClassInfo] = field(default_factory=list)


UNSET = fixed_cell(())


@dataclass(slots=True, eq=False, repr=False)
class Value:
    members: dict[str, Cell] = field(default_factory=dict, init=False)
    sort: object = field(default=None, init=False)
    """What the bounds on a cell count it as."""
    _cell: Cell | None = field(default=None, init=False)

    @property
    def cell(self) -> Cell:
        """The cell that holds this value alone."""
        if self._cell is None:
            cell = self._cell = Cell()
            cell.values, cell.fixed = {self: None}, True
        return self._cell


@dataclass(slots=True, eq=False, repr=False)
class Routine(Value):
    index: int
    unit: Unit
    signature: Signature
    owner: ClassInfo | None
    is_nested: bool
    parameters: list[Cell] = field(default_factory=list)
    by_name: dict[str, int] = field(default_factory=dict)
    returns: Cell = EMPTY
    passes: tuple[int, ...] = ()
    """The positions of the arguments that it gives back."""
    is_generic: bool = False
    """Its result's annotation names a type parameter of its class."""
    args: Box | None = None
    kwargs: Box | None = None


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
class Instance(Value):
    cls: ClassInfo
    evidence: Evidence
    arguments: tuple[tuple[Value, ...], ...] = ()
    """What an annotation gave for the class's type parameters."""


@dataclass(slots=True, eq=False, repr=False)
class ClassValue(Value):
    cls: ClassInfo
    evidence: Evidence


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
class Box(Value):
    """A container or a generator. Its cells are made when something first reads or fills it."""

    keys: tuple[Key, ...] = ()
    initial: list[Cell] = field(default_factory=list)
    """One for each key, and then those without a key."""
    mapping: bool = False
    initial_keys: list[Cell] = field(default_factory=list)
    generator: Routine | None = None
    closed: bool = False
    """An annotation says what it holds."""
    is_namespace: bool = False
    """Its keys are attributes too."""
    slots: dict[Key, Cell] | None = None
    loose: Cell | None = None
    everything: Cell | None = None
    computed_keys: Cell | None = None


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
