"""One file in the intermediate form, as it is cached."""

import struct
from typing import Literal, NamedTuple

from archextract.facts import NOWHERE, Fact
from archextract.ir.operations import Hint, Operation

SPAN = struct.Struct("<4i")


class Span(NamedTuple):
    line: int
    column: int
    end_line: int
    end_column: int


class Signature(Fact, frozen=True):
    """What goes into a function and what comes out."""

    first: int
    """Its first variable, which is that of its first parameter."""
    end: int
    """The variable after its last."""
    names: tuple[str, ...] = ()
    """The positional parameters, the keyword-only ones, then `*args` and `**kwargs`."""
    positional: int = 0
    positional_only: int = 0
    has_args: bool = False
    has_kwargs: bool = False
    defaults: tuple[tuple[int, int], ...] = ()
    """Pairs of a position and a variable."""
    hints: tuple[tuple[int, Hint], ...] = ()
    result_hint: Hint | None = None
    exits: tuple[int, ...] = ()
    """Its `Return` operations."""
    returns: tuple[int, ...] = ()
    """Where their values are made, constants aside."""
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
    decorators: tuple[int, ...] = ()
    """Outermost first."""
    is_async: bool = False


class RecordField(Fact, frozen=True):
    name: str
    line: int
    is_taken: bool
    """The constructor has a parameter for it."""
    has_default: bool
    by_keyword: bool
    may_be_none: bool
    is_opaque: bool
    """A call that we do not know makes its default, or describes the field."""


class Record(Fact, frozen=True):
    maker: Hint | None
    """The decorator, where it has one."""
    fields: tuple[RecordField, ...]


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
    is_altered: bool = False
    """Another decorator, or a call among its bases, may give it members that we do not see."""
    record: Record | None = None


class Code(Fact, frozen=True):
    operations: tuple[Operation, ...]
    terms: tuple[int, ...]
    """Value numbers: for each variable, the first one that was read in the same way.

    A value keeps its term through copies and narrowing, and two reads of `self.size` share one.
    """
    spans: bytes
    labels: dict[int, str]
    """The names that variables have in the source. They are only ever shown."""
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

    def span(self, variable: int) -> Span:
        return Span._make(SPAN.unpack_from(self.spans, SPAN.size * variable))

    def line(self, variable: int) -> int:
        line: int = SPAN.unpack_from(self.spans, SPAN.size * variable)[0]
        return line


NO_CODE = Code((), (), b"", {}, (), (), {}, {}, None, (), False)
