"""The one door to what is known of code outside the project.

Names are dotted: `builtins.int`, `os.getenv`, `builtins.str.split`, `requests.get`. Any spelling
is accepted, with or without `def:` or `class:`, and every name that comes back is canonical.
"""

from collections.abc import Mapping, Sequence

from archextract.library.rows import Behaviour, Raising, Rows
from archextract.library.types import ANYTHING, Type, Types

Arguments = Sequence[Types]
Keywords = Mapping[str, Types]
"""A call with `*` or `**` has the keyword "*" or "**". Arguments after a `*` are left out."""


class Library:
    """Make one for each analysis: it reads lazily, and remembers every answer."""

    def __init__(self, extra: Rows | None = None) -> None:
        self._extra = extra

    def canonical(self, name: str) -> str:
        """The one name of something that is re-exported, aliased or inherited."""
        return name

    def lookup(self, name: str) -> Types:
        """What a module, or a member of one, is."""
        return ANYTHING

    def attribute(self, owner: Type, name: str, subclass: Type | None = None) -> Types | None:
        """None only if the owner surely lacks it, in every version and on every platform.

        A method is `def:builtins.str.split`: pass the owner to `result` as its receiver. Where the
        owner is the base of a class of the project, `subclass` is an instance of that class, and
        stands for `Self`: `objects` of `class:django.db.models.Model` is a manager of it.
        """
        return ANYTHING

    def result(
        self, callee: str, receiver: Type | None, arguments: Arguments, keywords: Keywords
    ) -> Types:
        """What a call of a function, method or class gives."""
        return ANYTHING

    def operation(self, method: str, left: Type, right: Type) -> Types | None:
        """What `left + right` gives, for `__add__`. None if neither side can take the other."""
        return ANYTHING

    def mismatch(
        self, callee: str, receiver: Type | None, arguments: Arguments, keywords: Keywords
    ) -> str | None:
        """Why no overload takes these arguments. A union fits if any of its members does."""
        return None

    def element(self, iterable: Type) -> Types | None:
        """What `for` or `async for` gives. None if it surely cannot be iterated."""
        return ANYTHING

    def entered(self, manager: Type) -> Types:
        """What `with` or `async with` binds."""
        return ANYTHING

    def awaited(self, awaitable: Type) -> Types:
        return ANYTHING

    def ancestors(self, name: str) -> tuple[str, ...]:
        """The class and then its bases, nearest first. Empty if the class is not known."""
        return ()

    def is_refusal(self, name: str) -> bool:
        """Whether a framework turns this exception into a planned answer."""
        return False

    def behaviour(self, name: str) -> Behaviour | None:
        """The table's row. A class stands for its constructor."""
        return None

    def raisings(
        self, callee: str, receiver: Type | None, arguments: Arguments, keywords: Keywords
    ) -> tuple[Raising, ...]:
        """The ways in the row that this call's arguments leave open.

        It applies `subject`, `given`, `unless` and `only_with`. Judging `when` is the caller's job.
        """
        return ()

    def raised(self, name: str) -> tuple[str, ...]:
        """The classes that a standard function's own source raises deliberately."""
        return ()
