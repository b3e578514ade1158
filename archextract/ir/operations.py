"""The operations of the intermediate form.

A file is one list of operations. Each gives one value, which others name by the operation's index:
its variable. A local name gets a new variable at each assignment, join and passed test.
"""

from typing import Literal

from archextract.facts import NOWHERE, Fact

NOTHING = 0
"""The variable of an operand that is absent, or of which nothing is known."""
UNBOUND = 1
"""What a local name stands for before it is assigned."""
NONE = 2

Key = str | int
CallMode = Literal["written", "builtin", "decorator", "rewrap", "raise", "callback"]
"""`rewrap` is `f = decorator(f)`, and `callback` a call that a built-in such as `map` makes."""
Test = Literal["bound", "present", "absent", "truthy", "falsy", "instance", "other"]
"""`present` is "is not None", and `other` a failed `isinstance`."""
Form = Literal["list", "tuple", "set", "dict", "generator"]


class Hint(Fact, frozen=True):
    """An annotation or a base class: a dotted name with arguments, or a union of the arguments."""

    head: int
    """The variable of the first name; NOTHING in a union, and NOWHERE for what names no type."""
    path: tuple[str, ...] = ()
    """With NOTHING as head, "None", "Literal" or "..."."""
    arguments: tuple["Hint", ...] = ()


class Merge(Fact, frozen=True, tag=0):
    """Any of its sources, whatever the path: a global, or a name as a closure sees it."""

    sources: tuple[int, ...]


class Constant(Fact, frozen=True, tag=1):
    kind: str
    """The name of its class, or "None"."""
    value: str | int | float | None = None
    """Bytes as Latin-1. None for a literal that is too large, or that stands in a long table."""


class Free(Fact, frozen=True, tag=2):
    """A name that the file never binds: a built-in, or one that `import *` brings."""

    name: str


class Site(Fact, frozen=True):
    """An operation that has a place in a function."""

    function: int
    block: int
    variable: int


class Parameter(Site, frozen=True, tag=3):
    position: int


class Copy(Site, frozen=True, tag=4):
    """An assignment of a value that exists already."""

    source: int


class Phi(Site, frozen=True, tag=5):
    sources: tuple[int, ...]
    edges: tuple[int, ...]
    """By which each source arrives."""


class Narrow(Site, frozen=True, tag=6):
    """A value that passed a test."""

    source: int
    test: Test
    classes: Hint | None = None


class Reload(Site, frozen=True, tag=7):
    """An attribute, item, global or call that this function has tested or assigned before."""

    source: int
    """The plain read."""
    value: int
    """The narrowing, the store, or a join of these."""
    stale: bool
    """A call in between may have assigned it again."""


class Declared(Site, frozen=True, tag=8):
    """A value with an annotation or a cast."""

    source: int
    hint: Hint


class Pattern(Site, frozen=True, tag=9):
    """A built string that could be a name, of which only the ends are known."""

    source: int
    prefix: str
    suffix: str


class Format(Site, frozen=True, tag=10):
    """An f-string, or `%` on a literal."""

    parts: tuple[int, ...]


class Collection(Site, frozen=True, tag=11):
    form: Form
    items: tuple[int, ...]
    size: int = NOWHERE
    """The length of a display with no `*` or `**`."""
    keys: tuple[int, ...] = ()
    """Those of a dict's first items."""
    spreads: tuple[int, ...] = ()
    """What `*` or `**` adds."""
    over: int = NOTHING
    """The `Iterate` of a comprehension."""
    filtered: bool = False


class Slice(Site, frozen=True, tag=12):
    source: int
    start: int = NOTHING
    stop: int = NOTHING
    step: int = NOTHING
    implied: bool = False


class FunctionRef(Site, frozen=True, tag=13):
    target: int


class ClassRef(Site, frozen=True, tag=14):
    cls: int


class ModuleRef(Site, frozen=True, tag=15):
    """The file's own module, as `globals()` shows it."""


class Super(Site, frozen=True, tag=16):
    cls: int


class TypeOf(Site, frozen=True, tag=17):
    source: int


class Import(Site, frozen=True, tag=18):
    level: int
    module: str
    name: str
    """Empty for the module itself, `*` for all its names, `.` for its top package."""
    runs: bool
    """False under `TYPE_CHECKING`."""


class Attribute(Site, frozen=True, tag=19):
    source: int
    name: str
    implied: bool = False
    """It spells out a part of another operation, which answers for its failures."""


class SetAttribute(Site, frozen=True, tag=20):
    target: int
    name: str
    value: int


class NamedAttribute(Site, frozen=True, tag=21):
    """`getattr` with a name that is no constant."""

    source: int
    name: int


class Invoke(Site, frozen=True, tag=22):
    callee: int
    arguments: tuple[int, ...]
    """The positional ones, then those with a keyword."""
    keywords: tuple[str, ...] = ()
    mode: CallMode = "written"
    spread: int = NOTHING
    spread_keywords: int = NOTHING
    is_used: bool = True
    """False for a call that is a statement, or that is raised."""
    model: int = NOTHING
    """For a built-in, its result as the implied operations before it make it."""


class Item(Site, frozen=True, tag=23):
    source: int
    index: int
    """NOTHING for any item, which is implied."""
    deletes: bool = False


class SetItem(Site, frozen=True, tag=24):
    target: int
    index: int
    value: int


class Iterate(Site, frozen=True, tag=25):
    """One element of an iterable."""

    source: int
    protocol: Literal["iter", "aiter", "next"] = "iter"
    position: int = NOWHERE
    """Which one, when it is unpacked."""
    implied: bool = False
    end: int = NOWHERE
    """The variable after the body of its `for` statement."""


class Unpack(Site, frozen=True, tag=26):
    source: int
    count: int
    """The targets without a star."""
    starred: bool


class Enter(Site, frozen=True, tag=27):
    source: int
    asynchronous: bool
    end: int = NOWHERE
    """The variable after the body of its `with` statement."""


class Operator(Site, frozen=True, tag=28):
    name: str
    """The special method without its underscores."""
    left: int
    right: int


class Compare(Site, frozen=True, tag=29):
    name: str
    """As it is written: `<`, `not in`."""
    left: int
    right: int


class Not(Site, frozen=True, tag=30):
    source: int


class Logical(Site, frozen=True, tag=31):
    name: Literal["and", "or"]
    operands: tuple[int, ...]
    """Each but the last is narrowed to the outcome on which it is the result."""


class Touch(Site, frozen=True, tag=32):
    """A special method whose result is plain data, as in a truth test or `len`. It is implied."""

    protocol: str
    source: int


class Await(Site, frozen=True, tag=33):
    source: int


class Yield(Site, frozen=True, tag=34):
    value: int


class Return(Site, frozen=True, tag=35):
    value: int
    implied: bool = False
    """Control falls off the end."""
    edge: int = NOWHERE
    """By which it does."""


class Raise(Site, frozen=True, tag=36):
    exception: int
    """For a bare `raise`, the `Caught` of the clause around it, if there is one."""
    is_assert: bool = False


class Caught(Site, frozen=True, tag=37):
    """The exception that an `except` clause took."""

    classes: Hint


Operation = (
    Merge
    | Constant
    | Free
    | Parameter
    | Copy
    | Phi
    | Narrow
    | Reload
    | Declared
    | Pattern
    | Format
    | Collection
    | Slice
    | FunctionRef
    | ClassRef
    | ModuleRef
    | Super
    | TypeOf
    | Import
    | Attribute
    | SetAttribute
    | NamedAttribute
    | Invoke
    | Item
    | SetItem
    | Iterate
    | Unpack
    | Enter
    | Operator
    | Compare
    | Not
    | Logical
    | Touch
    | Await
    | Yield
    | Return
    | Raise
    | Caught
)

DIVIDING = frozenset({"truediv", "floordiv", "mod", "itruediv", "ifloordiv", "imod"})
ALIASES = frozenset({Copy, Narrow, Reload, Declared, Pattern})
"""The operations whose value is that of their `source`."""

_OPERAND_FIELDS = frozenset(
    """source sources parts items keys spreads start stop step target value callee arguments spread
    spread_keywords index left right operands exception""".split()  # noqa: SIM905
)
_OPERANDS = {
    kind: tuple(name for name in kind.__struct_fields__ if name in _OPERAND_FIELDS)
    for kind in Site.__subclasses__()
} | {FunctionRef: (), NamedAttribute: ("source", "name"), Reload: ("source",)}


def operands(operation: Operation | Site) -> list[int]:
    found: list[int] = []
    for name in _OPERANDS.get(type(operation), ()):
        operand = getattr(operation, name)
        if type(operand) is tuple:
            found += operand
        elif operand:
            found.append(operand)
    return found


def split_arguments(call: Invoke) -> tuple[tuple[int, ...], dict[str, int]]:
    """The positional ones, and those with a keyword."""
    if not call.keywords:
        return call.arguments, {}
    count = len(call.arguments) - len(call.keywords)
    return call.arguments[:count], dict(zip(call.keywords, call.arguments[count:], strict=True))
