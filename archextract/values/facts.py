"""How values move in one file.

A file is a list of operations. Each gives one value, and others name that value by the operation's
index, which we call a variable. A local name has one variable for each assignment to it, so the
order of statements within a function counts.
"""

from typing import Literal

from archextract.facts import NOWHERE, Fact

NOTHING = 0
"""The variable of values that lead to no code, such as numbers and `None`."""

Key = str | int
CallMode = Literal["written", "decorator", "rewrap", "raise", "callback"]
"""`rewrap` is `f = decorator(f)`, and `callback` a call that a built-in such as `map` makes."""


class Hint(Fact, frozen=True):
    """An annotation or a base class: a dotted name with arguments, or a union of the arguments."""

    head: int
    """The variable of the first name; NOTHING in a union, and NOWHERE for what names no type."""
    path: tuple[str, ...] = ()
    arguments: tuple["Hint", ...] = ()


class Merge(Fact, frozen=True, tag=0):
    sources: tuple[int, ...]


class Text(Fact, frozen=True, tag=1):
    """A string that could name an attribute or a module."""

    text: str


class Pattern(Fact, frozen=True, tag=2):
    """A built string, of which only the ends are known."""

    prefix: str
    suffix: str


class Free(Fact, frozen=True, tag=3):
    """A name that the file never binds: a built-in, or one that `import *` brings."""

    name: str


class FunctionRef(Fact, frozen=True, tag=4):
    function: int


class Parameter(Fact, frozen=True, tag=5):
    function: int
    position: int


class Collection(Fact, frozen=True, tag=6):
    keys: tuple[Key, ...]
    """The constant keys or positions of the first items."""
    items: tuple[int, ...]
    mapping: bool = False
    computed_keys: tuple[int, ...] = ()


class Slice(Fact, frozen=True, tag=7):
    source: int
    start: int
    """NOWHERE when it is not a constant."""


class Narrow(Fact, frozen=True, tag=8):
    """A value that passed `isinstance`, a class pattern or an `except` clause."""

    source: int
    classes: Hint


class Declared(Fact, frozen=True, tag=9):
    """A value with an annotation or a cast."""

    source: int
    hint: Hint


class Super(Fact, frozen=True, tag=10):
    cls: int


class TypeOf(Fact, frozen=True, tag=11):
    source: int


class Site(Fact, frozen=True):
    """An operation that may run other code."""

    function: int
    line: int
    block: int


class Import(Site, frozen=True, tag=12):
    level: int
    module: str
    name: str
    """Empty for the module itself, `*` for all its names, `.` for its top package."""
    runs: bool
    """False under `TYPE_CHECKING`."""


class ClassRef(Site, frozen=True, tag=13):
    cls: int


class Attribute(Site, frozen=True, tag=14):
    source: int
    name: str


class SetAttribute(Site, frozen=True, tag=15):
    target: int
    name: str
    value: int


class NamedAttribute(Site, frozen=True, tag=16):
    """`getattr` with a name that is no constant."""

    source: int
    name: int


class Invoke(Site, frozen=True, tag=17):
    callee: int
    arguments: tuple[int, ...]
    """The positional ones, then those with a keyword."""
    keywords: tuple[str, ...] = ()
    mode: CallMode = "written"
    spread: int = NOTHING
    spread_keywords: int = NOTHING
    is_used: bool = True
    """False for a call that is a statement, or that is raised."""


class Item(Site, frozen=True, tag=18):
    source: int
    key: Key | None
    computed_key: int = NOTHING


class SetItem(Site, frozen=True, tag=19):
    target: int
    key: Key | None
    computed_key: int
    value: int


class Iterate(Site, frozen=True, tag=20):
    """One element of an iterable."""

    source: int
    protocol: Literal["iter", "aiter", "next"] = "iter"
    position: int = NOWHERE
    """Which one, when it is unpacked."""


class Enter(Site, frozen=True, tag=21):
    source: int
    asynchronous: bool


class Operator(Site, frozen=True, tag=22):
    name: str
    """The special method without its underscores."""
    left: int
    right: int


class Touch(Site, frozen=True, tag=23):
    """A special method whose result is plain data, as in a truth test or `len`."""

    protocol: str
    source: int


class ModuleRef(Fact, frozen=True, tag=24):
    """The file's own module, as `globals()` shows it."""


Operation = (
    Merge
    | Text
    | Pattern
    | Free
    | FunctionRef
    | Parameter
    | Collection
    | Slice
    | Narrow
    | Declared
    | Super
    | TypeOf
    | Import
    | ClassRef
    | Attribute
    | SetAttribute
    | NamedAttribute
    | Invoke
    | Item
    | SetItem
    | Iterate
    | Enter
    | Operator
    | Touch
    | ModuleRef
)


class Signature(Fact, frozen=True):
    """What goes into a function and what comes out."""

    names: tuple[str, ...] = ()
    """The positional parameters, the keyword-only ones, then `*args` and `**kwargs`."""
    positional: int = 0
    has_args: bool = False
    has_kwargs: bool = False
    defaults: tuple[tuple[int, int], ...] = ()
    """Pairs of a position and a variable."""
    hints: tuple[tuple[int, Hint], ...] = ()
    result_hint: Hint | None = None
    returns: tuple[int, ...] = ()
    returned_parameters: tuple[int, ...] = ()
    """Those that come back unchanged. They are not in `returns`, so each caller gets its own."""
    yields: tuple[int, ...] | None = None
    """None unless it is a generator."""
    owner: int = NOWHERE
    receiver: Literal["", "instance", "class"] = ""
    abstract: bool = False
    extends: bool = False
    """It reads an attribute of its own name, as a method does that calls its base's version."""
    name_parameters: tuple[int, ...] = ()
    """Those that are used as an attribute's or a module's name."""


class ClassShape(Fact, frozen=True):
    qualname: str
    line: int
    bases: tuple[Hint, ...]
    metaclass: Hint | None
    members: dict[str, int]
    declared: dict[str, Hint]
    """The annotated attributes, those of the body first and in their order."""
    fields: tuple[str, ...]
    """The attributes that its methods assign."""
    is_record: bool
    """A decorator such as `dataclass` writes its `__init__`."""


class ValueFacts(Fact, frozen=True):
    operations: tuple[Operation, ...]
    signatures: tuple[Signature, ...]
    """One for each of the file's functions."""
    classes: tuple[ClassShape, ...]
    names: dict[str, int]
    """The module's names, each a `Merge`."""
    aliases: dict[int, Hint]
    """The variables that may be type aliases."""
    listed: tuple[str, ...] | None
    """`__all__`."""
    star_imports: tuple[int, ...]
    builds_names: bool
    """It looks up an attribute or a module by a name that is computed."""
    plain_calls: int
    """Written calls to built-ins, which have no `Invoke`."""
