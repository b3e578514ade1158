"""The rows of the table of outside behaviour, which users can also write in their settings."""

import ast
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Annotated, Literal, TypeVar

from msgspec import Meta, Struct

from archextract.library.conditions import parse_condition

Kind = Literal["conversion", "division", "index", "key", "next", "io", "domain"]
When = Literal[
    "malformed",  # the subject is text or bytes that need not parse, decode or encode
    "empty",  # the subject has no items, or no more
    "absent",  # the subject is an item or key that the receiver need not hold
    "zero",  # the subject is a divisor
    "range",  # the subject is a number or other value outside the function's domain
    "missing",  # the subject is the path of a file that need not exist
    "unavailable",  # the world decides: a server is down, a permission is lacking
    "always",  # any call may, and no argument shows it
]

Position = Annotated[int, Meta(ge=0)]

T = TypeVar("T")


def expand(patterns: Iterable[str]) -> Iterator[str]:
    """`os.{remove, unlink}` is two names."""
    for pattern in patterns:
        if found := re.search(r"\{([^{}]*)\}", pattern):
            before, after = pattern[: found.start()], pattern[found.end() :]
            yield from expand(before + each.strip() + after for each in found[1].split(","))
        else:
            yield pattern


def _check_names(patterns: Iterable[str]) -> None:
    for name in expand(patterns):
        if not all(map(str.isidentifier, name.split("."))):
            raise ValueError(f"{name!r} is no dotted name, such as 'acme.Client.send'")


def _check_type(text: str) -> None:
    try:
        nodes = list(ast.walk(ast.parse(text, mode="eval").body))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        nodes = []
    parts = ast.Name | ast.Attribute | ast.Subscript | ast.Tuple | ast.BinOp | ast.BitOr | ast.Load
    if not nodes or not all(
        isinstance(node, parts) or getattr(node, "value", 0) in (None, ...) for node in nodes
    ):
        raise ValueError(f"{text!r} is no type, such as 'list[acme.Reply] | None'")


class Raising(Struct, frozen=True, forbid_unknown_fields=True):
    """One way in which a call fails."""

    exception: str
    kind: Kind = "domain"
    when: When = "always"
    why: str = ""
    """Words for a reader, which follow "if": "the text is not a whole number"."""
    subject: Position | Literal["receiver"] | None = None
    """What decides: an argument's position, not counting the receiver. Without it, no failure."""
    keyword: str = ""
    """The subject's name, where it can be passed by keyword."""
    given: tuple[str, ...] = ()
    """The classes of subject that can fail, where not all can: `int` fails on text."""
    unless: tuple[str, ...] = ()
    """Arguments that each rule the failure out; see `conditions.py`."""
    only_with: tuple[str, ...] = ()
    """Arguments of which the failure needs one."""
    rare: bool = False
    """It can leave the call, but is too seldom to be worth a risk of its own."""

    def __post_init__(self) -> None:
        _check_names((self.exception, *self.given))
        for condition in (*self.unless, *self.only_with):
            parse_condition(condition)

    def subject_among(
        self, receiver: T | None, arguments: Sequence[T], keywords: Mapping[str, T]
    ) -> T | None:
        if self.subject == "receiver":
            return receiver
        return argument_at(self.subject, self.keyword, arguments, keywords)


def argument_at(
    position: int | None, keyword: str, arguments: Sequence[T], keywords: Mapping[str, T]
) -> T | None:
    if position is not None and position < len(arguments):
        return arguments[position]
    return keywords.get(keyword)


class Service(Struct, frozen=True, forbid_unknown_fields=True):
    """What a call talks to."""

    kind: str
    """http, database, mail, queue, cache, network, process or file."""
    name: str = ""
    """For a reader: "Redis". Empty where the kind says it all."""
    timeout: str = ""
    """The keyword that limits the wait."""
    timeout_position: Position | None = None
    default_timeout: bool = False
    """The library limits the wait unless it is told otherwise."""
    timeout_set_by: tuple[str, ...] = ()
    """Calls that can set the limit beforehand, such as the client's constructor."""


class Callback(Struct, frozen=True, forbid_unknown_fields=True):
    """An argument that is called."""

    runs: Literal["now", "lazily", "later", "thread"]
    """What it raises leaves this call (now), the reading of the result (lazily), or neither."""
    position: Position | None = None
    keyword: str = ""


class Behaviour(Struct, frozen=True, forbid_unknown_fields=True):
    """What stubs do not say of a function, a class's constructor or an attribute."""

    raises: tuple[Raising, ...] = ()
    input: bool = False
    """Its result or value is outside input."""
    exits: bool = False
    """It never returns, and raises the first of `raises`, if any."""
    service: Service | None = None
    sets_timeout: tuple[str, ...] = ()
    """Arguments that each limit the wait of later calls; see `conditions.py`."""
    calls: tuple[Callback, ...] = ()
    returns: str = ""
    """An annotation with dotted names, for a function that has no stub."""
    holds: str = ""
    """The same for an attribute."""


class Row(Behaviour, frozen=True, kw_only=True):
    names: tuple[str, ...]

    def __post_init__(self) -> None:
        _check_names(self.names)
        for condition in self.sets_timeout:
            parse_condition(condition)
        if self.returns and self.holds:
            raise ValueError("a row cannot have both 'returns' and 'holds'")
        if self.returns or self.holds:
            _check_type(self.returns or self.holds)


class ClassRow(Struct, frozen=True, forbid_unknown_fields=True):
    names: tuple[str, ...]
    bases: tuple[str, ...] = ()
    refusal: bool | None = None
    """Whether a framework turns it into a planned answer. By default, as for its bases."""
    fault: bool = False
    """It reports a failure, even where it is raised on purpose. Its subclasses need not."""

    def __post_init__(self) -> None:
        _check_names(self.names)
        for base in self.bases:
            _check_type(base)


class Rows(Struct, frozen=True, forbid_unknown_fields=True):
    """One file of the table, or the setting `library`."""

    functions: tuple[Row, ...] = ()
    classes: tuple[ClassRow, ...] = ()
    aliases: dict[str, str] = {}

    def __post_init__(self) -> None:
        _check_names(self.aliases)
        _check_names(target.replace("*", "name") for target in self.aliases.values())
