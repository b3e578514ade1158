"""The parameters of an outside function, and which argument of a call goes to which."""

import ast
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal, NamedTuple

from archextract.library.annotations import Annotations
from archextract.library.catalogue import Declaration, decorators
from archextract.library.types import ANYTHING, Type, Types

Arguments = Sequence[Types]
Keywords = Mapping[str, Types]
"""A call with `*` or `**` has the keyword "*" or "**". Arguments after a `*` are left out."""

_STARS = ("*", "**")


@dataclass
class Parameter:
    name: str
    is_required: bool
    read: Callable[[], Types]

    @cached_property
    def types(self) -> Types:
        """Read late, since it may take further stubs and most results do not depend on it."""
        return self.read()


class Passed(NamedTuple):
    place: int | str
    parameter: Parameter
    types: Types


class Signature(NamedTuple):
    takes: Literal["instance", "class", "nothing"]
    """What it is given before the call's own arguments."""
    receiver: Types
    """The annotation of `self`."""
    positional: tuple[Parameter, ...]
    by_keyword: dict[str, Parameter]
    more_positional: Parameter | None
    more_keywords: Parameter | None
    returns: Types

    def bind(self, arguments: Arguments, keywords: Keywords) -> list[Passed] | str:
        """Each argument with its parameter, or why the call has the wrong shape."""
        passed = []
        for place, types in enumerate(arguments):
            named = self.positional[place] if place < len(self.positional) else None
            if (parameter := named or self.more_positional) is None:
                most = len(self.positional)
                return f"takes at most {most} by position, but is given {len(arguments)}"
            passed.append(Passed(place, parameter, types))
        filled = {parameter.name for parameter in self.positional[: len(arguments)]}
        for keyword, types in keywords.items():
            if keyword in _STARS:
                continue
            if (parameter := self.by_keyword.get(keyword, self.more_keywords)) is None:
                return f"has no keyword `{keyword}`"
            if parameter.name in filled and keyword in self.by_keyword:
                return f"is given `{keyword}` twice"
            filled.add(parameter.name)
            passed.append(Passed(keyword, parameter, types))
        if not any(star in keywords for star in _STARS):
            for parameter in (*self.positional, *self.by_keyword.values()):
                if parameter.is_required and parameter.name not in filled:
                    return f"needs the argument `{parameter.name}`"
        return passed


class Signatures:
    def __init__(self, annotations: Annotations) -> None:
        self._annotations = annotations
        self._read: dict[Declaration, list[Signature]] = {}

    def of(self, function: Declaration) -> list[Signature]:
        """Every overload, of every version and platform."""
        if function not in self._read:
            self._read[function] = self._overloads(function)
        return self._read[function]

    def _overloads(self, function: Declaration) -> list[Signature]:
        overloads = [
            self._signature(node, function)
            for node in function.nodes
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)
        ]
        if not function.annotations:
            return overloads
        returns = self._annotations.of_text(function.annotations[0])
        rest = Parameter("*", False, lambda: ANYTHING)
        overloads = overloads or [Signature("nothing", ANYTHING, (), {}, rest, rest, returns)]
        return [overload._replace(returns=returns) for overload in overloads]

    def _signature(
        self, node: ast.FunctionDef | ast.AsyncFunctionDef, function: Declaration
    ) -> Signature:
        def parameter(argument: ast.arg, is_required: bool, stars: str = "") -> Parameter:
            read = partial(self._annotations.of, argument.annotation, function.module)
            return Parameter(stars + argument.arg, is_required, read)

        written, marks = node.args, decorators(node)
        ordered = written.posonlyargs + written.args
        required = len(ordered) - len(written.defaults)
        positional = [parameter(each, place < required) for place, each in enumerate(ordered)]
        takes: Literal["instance", "class", "nothing"] = "instance"
        if function.owner is None or "staticmethod" in marks or not positional:
            takes = "nothing"
        elif "classmethod" in marks or node.name in ("__new__", "__class_getitem__"):
            takes = "class"
        own = 0 if takes == "nothing" else 1
        named = positional[max(own, len(written.posonlyargs)) :] + [
            parameter(each, default is None)
            for each, default in zip(written.kwonlyargs, written.kw_defaults, strict=True)
        ]
        returns = self._annotations.of(node.returns, function.module)
        if isinstance(node, ast.AsyncFunctionDef):
            returns = (Type("typing.Coroutine", (ANYTHING, ANYTHING, returns)),)
        if marks & {"contextmanager", "asynccontextmanager"}:
            returns = ANYTHING
        return Signature(
            takes,
            positional[0].types if takes == "instance" else ANYTHING,
            tuple(positional[own:]),
            {each.name: each for each in named},
            parameter(written.vararg, False, "*") if written.vararg else None,
            parameter(written.kwarg, False, "**") if written.kwarg else None,
            returns,
        )
