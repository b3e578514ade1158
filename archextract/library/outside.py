"""The one door to what is known of code outside the project.

Names are dotted: `builtins.int`, `os.getenv`, `builtins.str.split`, `requests.get`. Any spelling
is accepted, with or without `def:` or `class:`, and every name that comes back is canonical.
"""

import re
from functools import cache

import msgspec

from archextract.library.annotations import Annotations, widened
from archextract.library.calls import Call, Calls
from archextract.library.catalogue import Catalogue
from archextract.library.classes import OBJECT, Class, Classes
from archextract.library.conditions import parse_condition
from archextract.library.fitting import Fitting
from archextract.library.members import Members, Target
from archextract.library.operators import operate
from archextract.library.rows import Behaviour, Raising, Rows, argument_at
from archextract.library.signatures import Arguments, Keywords, Signatures
from archextract.library.table import FOLDER, Section, Table, in_full
from archextract.library.types import (
    ANYTHING,
    CLASS,
    FUNCTION,
    MODULE,
    NONE,
    TUPLE,
    UNKNOWN,
    Type,
    Types,
    union,
)

__all__ = ["Arguments", "Keywords", "Library"]

_OPERATOR = re.compile("__(a?(iter|next|enter|exit)|(get|set|del)item|len|call|neg|pos|invert)__")

_Frozen = tuple[str, Type | None, tuple[Types, ...], tuple[tuple[str, Types], ...]]


class Library:
    """Make one for each analysis: it reads lazily, and remembers every answer."""

    def __init__(self, extra: Rows | None = None) -> None:
        section = Section()
        if extra is not None:
            section = Section(Rows(aliases=extra.aliases))
            if extra.functions or extra.classes:
                spelling = Library(Rows(aliases=extra.aliases))
                section = Section(extra, canonical=spelling.canonical)
        self._table = Table(section)
        catalogue = Catalogue(self._table)
        annotations = Annotations(catalogue)
        self._classes = Classes(catalogue, annotations)
        self._members = Members(self._table, catalogue, annotations, self._classes)
        self._signatures = Signatures(annotations)
        fitting = Fitting(annotations, self._classes, self._signatures)
        self._calls = Calls(self._classes, self._signatures, fitting)
        for name in _REMEMBERED:
            setattr(self, name, cache(getattr(self, name)))

    def canonical(self, name: str) -> str:
        """The one name of something that is re-exported, aliased or inherited."""
        if target := self._target(name):
            return target.name
        path, _, last = _bare(name).rpartition(".")
        alias = self._table.alias(_bare(name))
        return alias or (f"{self.canonical(path)}.{last}" if path else last)

    def lookup(self, name: str) -> Types:
        """What a module, or a member of one, is."""
        target = self._target(name)
        return self._members.value(target) if target else ANYTHING

    def attribute(self, owner: Type, name: str, subclass: Type | None = None) -> Types | None:
        """None only if the owner surely lacks it, in every version and on every platform.

        A method is `def:builtins.str.split`: pass the owner to `result` as its receiver. Where the
        owner is the base of a class of the project, `subclass` is an instance of that class, and
        stands for `Self`: `objects` of `class:django.db.models.Model` is a manager of it.
        """
        if owner.name.startswith(MODULE):
            module = self.canonical(owner.name)
            if target := self._target(f"{module}.{name}"):
                return self._members.value(target)
            return None if self._members.module_lacks(module, name) else ANYTHING
        is_class = owner.name.startswith(CLASS)
        cls = self._classes.named(owner.name.removeprefix(CLASS))
        if cls and (target := self._members.of_class(cls, name, owner)):
            return self._members.value(target, subclass)
        if cls is None or not cls.is_closed or _is_left_out_of_stubs(name):
            return ANYTHING
        on_every_class = is_class and self._target(f"builtins.type.{name}")
        return ANYTHING if on_every_class else None

    def result(
        self, callee: str, receiver: Type | None, arguments: Arguments, keywords: Keywords
    ) -> Types:
        """What a call of a function, method or class gives.

        A method's receiver is `UNKNOWN` if it is not known. With None or the class, as in
        `str.split(text)`, the first argument is the receiver.
        """
        return self._result((callee, receiver, tuple(arguments), tuple(keywords.items())))

    def operation(self, method: str, left: Type, right: Type) -> Types | None:
        """What `left + right` gives, for `__add__`. None if neither side can take the other.

        For arithmetic, in place or not, and comparisons. A subscript is a call of `__getitem__`.
        """
        return operate(self._classes, self._calls, method, left, right)

    def mismatch(
        self, callee: str, receiver: Type | None, arguments: Arguments, keywords: Keywords
    ) -> str | None:
        """Why no overload takes these arguments. A union fits if any of its members does.

        The words follow the function's name: "has no keyword `colour`".
        """
        return self._mismatch((callee, receiver, tuple(arguments), tuple(keywords.items())))

    def element(self, iterable: Type) -> Types | None:
        """What `for` or `async for` gives. None if it surely cannot be iterated."""
        for protocol in ("typing.Iterable", "typing.AsyncIterable"):
            if seen := self._classes.as_ancestor(iterable, protocol):
                return widened(union(seen.arguments)) or ANYTHING
        if self.attribute(iterable, "__iter__") is None:
            return None if self.attribute(iterable, "__getitem__") is None else ANYTHING
        iterators = self._special((iterable,), "__iter__")
        return self._special(iterators, "__next__")

    def positions(self, record: Type) -> tuple[Types, ...] | None:
        """The items of a tuple of fixed length, named or not."""
        seen = self._classes.as_ancestor(record, TUPLE)
        return seen.arguments if seen and seen.name == TUPLE else None

    def entered(self, manager: Type) -> Types:
        """What `with` or `async with` binds."""
        cls = self._classes.named(manager.name)
        if cls and not self._classes.member(cls, "__enter__"):
            return union(map(self.awaited, self._special((manager,), "__aenter__")))
        return self._special((manager,), "__enter__")

    def awaited(self, awaitable: Type) -> Types:
        seen = self._classes.as_ancestor(awaitable, "typing.Awaitable")
        return seen.arguments[0] if seen and seen.arguments else ANYTHING

    def ancestors(self, name: str) -> tuple[str, ...]:
        """The class and then its bases, nearest first. Empty if the class is not known."""
        cls = self._class(name)
        return tuple(cls.ancestry) if cls else ()

    def is_refusal(self, name: str) -> bool:
        """Whether a framework turns this exception into a planned answer."""
        rows = (self._table.cls(ancestor) for ancestor in self.ancestors(name))
        marks = (row.refusal for row in rows if row and row.refusal is not None)
        return next(marks, False)

    def is_fault(self, name: str) -> bool:
        """Whether this very class reports a failure, even where it is raised on purpose."""
        row = self._table.cls(name)
        return bool(row and row.fault)

    def behaviour(self, name: str) -> Behaviour | None:
        """The table's row. A class stands for its constructor."""
        target = self._target(name)
        if target is None:
            return self._table.function(self.canonical(name))
        found = target.declaration
        names = [target.name, found.name]
        if found.sort == "class":
            names += self.ancestors(found.name)
        elif found.owner:
            owner = _bare(target.through.name) if target.through else found.owner.name
            member = target.name.rpartition(".")[2]
            names[1:1] = (f"{ancestor}.{member}" for ancestor in self.ancestors(owner))
        return next(filter(None, map(self._table.function, names)), None)

    def raisings(
        self, callee: str, receiver: Type | None, arguments: Arguments, keywords: Keywords
    ) -> tuple[Raising, ...]:
        """The ways in the row that this call's arguments leave open.

        It applies `subject`, `given`, `unless` and `only_with`. Judging `when` is the caller's job.
        """
        row = self.behaviour(callee)
        if row is None:
            return ()
        return tuple(
            raising
            for raising in row.raises
            if self._has_subject(raising, receiver, arguments, keywords)
            and not _any_holds(raising.unless, arguments, keywords, when_unsure=False)
            and (
                not raising.only_with
                or _any_holds(raising.only_with, arguments, keywords, when_unsure=True)
            )
        )

    def has_timeout(self, callee: str, arguments: Arguments, keywords: Keywords) -> bool | None:
        """Whether the call limits its own wait, or as one of `timeout_set_by` that of later calls.

        None if that depends on what `*` or `**` hold.
        """
        row = self.behaviour(callee) or Behaviour()
        if service := row.service:
            given = argument_at(service.timeout_position, service.timeout, arguments, keywords)
            if given is not None:
                return given != (NONE,)
            if service.default_timeout:
                return True
        if _any_holds(row.sets_timeout, arguments, keywords, when_unsure=True):
            return True
        can_be_told = row.sets_timeout or (service and service.timeout)
        return None if can_be_told and keywords.keys() & {"*", "**"} else False

    def raised(self, name: str) -> tuple[str, ...]:
        """The classes that a standard function's own source raises deliberately."""
        target = self._target(name)
        if target is None:
            return ()
        return _raised().get(target.name) or _raised().get(target.declaration.name, ())

    def _target(self, name: str) -> Target | None:
        return self._members.resolve(_bare(name))

    def _class(self, name: str) -> Class | None:
        target = self._target(name)
        return self._classes.named(target.declaration.name if target else _bare(name))

    def _special(self, receivers: Types, method: str) -> Types:
        results = []
        for receiver in receivers:
            cls = self._classes.named(receiver.name)
            found = cls and self._classes.member(cls, method)
            is_method = found and found.sort == "function"
            results.append(
                self.result(found.name, receiver, (), {}) if found and is_method else ANYTHING
            )
        return union(results) or ANYTHING

    def _result(self, frozen: _Frozen) -> Types:
        callee, _, arguments, keywords = frozen
        if (plain := _without_text(frozen)) != frozen and not self._reads_text(callee):
            return self._result(plain)
        target = self._target(callee)
        if target and target.declaration.sort == "class" and (cls := self._class(callee)):
            return self._calls.constructed(cls, arguments, dict(keywords))
        call = self._call(frozen)
        if call is None or callee.endswith(".__new__"):
            return ANYTHING
        match call:
            case Call(function, Type() as record, [[Type(literal=int() as index)]]):
                items = self.positions(record) if function.name == f"{TUPLE}.__getitem__" else None
                if items and -len(items) <= index < len(items):
                    return items[index]
        return self._calls.result(call)

    def _reads_text(self, callee: str) -> bool:
        """Whether a literal text may choose among the overloads, as `open`'s mode does."""
        target = self._target(callee)
        function = target and target.declaration
        if function and function.sort == "class" and (cls := self._class(callee)):
            function = self._calls.constructor(cls)
        overloads = self._signatures.of(function) if function else []
        return len(overloads) > 1 and any(
            isinstance(member.literal, str | bytes)
            for overload in overloads
            for parameter in (*overload.positional, *overload.by_keyword.values())
            for member in parameter.types
        )

    def _mismatch(self, frozen: _Frozen) -> str | None:
        if (plain := _without_text(frozen)) != frozen:
            return self._mismatch(plain)
        callee, receiver, arguments, keywords = frozen
        target = self._target(callee)
        if target and target.declaration.sort == "class" and (cls := self._class(callee)):
            method = self._calls.constructor(cls)
            # Named tuples, enumerations and data classes get a constructor that stubs do not show.
            if method is None or method.owner is not cls.declaration:
                return None
            return self._calls.mismatch(Call(method, None, arguments, dict(keywords)))
        call = self._call(frozen)
        if call is None:
            return None
        if owner := call.function.owner:
            # An abstract class or `object` only stands in for the class that has the real method.
            names = owner.name, (call.receiver or UNKNOWN).name
            if any(cls and cls.is_abstract for cls in map(self._classes.named, names)):
                return None
            is_unbound = receiver is None and call.arguments is not arguments
            if owner.name == OBJECT or callee.endswith(".__new__") or is_unbound:
                return None
        return self._calls.mismatch(call)

    def _call(self, frozen: _Frozen) -> Call | None:
        """The call with the instance that its method is given."""
        callee, receiver, arguments, keywords = frozen
        target = self._target(callee)
        overloads = self._signatures.of(target.declaration) if target else []
        if target is None or target.declaration.sort != "function" or not overloads:
            return None
        if receiver is None or receiver.name.startswith(MODULE):
            receiver = target.through
        if receiver and receiver.name.startswith(CLASS):
            receiver = Type(_bare(receiver.name))
            if overloads[0].takes == "instance":
                if not arguments:
                    return None
                receiver = arguments[0][0] if len(arguments[0]) == 1 else UNKNOWN
                arguments = arguments[1:]
        return Call(target.declaration, receiver, arguments, dict(keywords))

    def _has_subject(
        self, raising: Raising, receiver: Type | None, arguments: Arguments, keywords: Keywords
    ) -> bool:
        if raising.subject is None and not raising.keyword:
            return True
        subject = raising.subject_among((receiver or UNKNOWN,), arguments, keywords)
        if subject is None:
            return "*" in keywords and raising.subject is not None
        failing = {self.canonical(in_full(name)) for name in raising.given}
        return not failing or any(
            each == UNKNOWN or not failing.isdisjoint(self.ancestors(each.name)) for each in subject
        )


_REMEMBERED = (
    *("canonical", "lookup", "attribute", "operation", "element", "positions", "entered"),
    *("awaited", "ancestors", "is_refusal", "is_fault", "behaviour", "raised"),
    *("_result", "_reads_text", "_mismatch"),
)


def _bare(name: str) -> str:
    return name.partition(":")[2] if name.startswith((FUNCTION, CLASS, MODULE)) else name


def _without_text(call: _Frozen) -> _Frozen:
    """Most calls of a function differ only in their literal texts, and can share an answer."""

    def plain(types: Types) -> Types:
        members = (Type(t.name) if isinstance(t.literal, str | bytes) else t for t in types)
        return tuple(dict.fromkeys(members))

    callee, receiver, arguments, keywords = call
    named = tuple((name, plain(types)) for name, types in keywords)
    return callee, receiver and plain((receiver,))[0], tuple(map(plain, arguments)), named


def _is_left_out_of_stubs(name: str) -> bool:
    """Private names are, and the special ones that no operator or statement needs."""
    return name.startswith("_") and not _OPERATOR.fullmatch(name)


def _any_holds(
    conditions: tuple[str, ...], arguments: Arguments, keywords: Keywords, when_unsure: bool
) -> bool:
    return any(
        each.holds(argument_at(each.position, each.keyword, arguments, keywords), when_unsure)
        for each in map(parse_condition, conditions)
    )


@cache
def _raised() -> dict[str, tuple[str, ...]]:
    """Reading the source on demand would cost seconds; benchmarks/library/raised.py writes this."""
    return msgspec.json.decode(
        (FOLDER / "raised.json").read_bytes(), type=dict[str, tuple[str, ...]]
    )
