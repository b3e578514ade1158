"""Chooses among a function's overloads: what a call gives, or why none can take it."""

from itertools import product
from math import prod
from typing import NamedTuple

from archextract.library.annotations import SELF, VARIABLE, substitute, variables_in, widened
from archextract.library.catalogue import Declaration
from archextract.library.classes import OBJECT, Class, Classes
from archextract.library.fitting import Fit, Fitting, Solution
from archextract.library.rows import argument_at
from archextract.library.signatures import Arguments, Keywords, Passed, Signature, Signatures
from archextract.library.types import ANYTHING, CLASS, NONE, UNKNOWN, Type, Types, union

_MOST_COMBINATIONS = 8
_WORDS = {
    NONE.name: "None",
    "builtins.str": "text",
    "builtins.bytes": "bytes",
    **dict.fromkeys(("builtins.int", "builtins.float"), "a number"),
}
_STRICT = (
    *("builtins.", "re.", "os.", "pathlib.", "io.", "math.", "datetime.", "time.", "struct."),
    *("base64.", "binascii.", "hashlib.", "_hashlib.", "hmac.new", "zlib.", "json.loads"),
    *("decimal.Decimal.__new__", "socket.socket.send", "shutil.copy", "shutil.move"),
    *("shutil.which", "html.escape", "textwrap.dedent", "unicodedata.", "shlex.split"),
)
"""They reject at run time what their stubs reject. Most code in Python is more lenient."""
_LENIENT = (
    *("builtins.print", "builtins.slice", "builtins.property", "builtins.super", "builtins.type"),
    *("builtins.str.format_map", "builtins.str.translate"),
    *("os.path.commonprefix", "re.Scanner", "os._Environ.get", "os._Environ.pop"),
)
_MISDECLARED = (
    *("sqlite3.adapt", "enum.", "typing.", "collections.User", "configparser.ParsingError."),
    *("weakref.WeakValueDictionary.setdefault", "builtins.memoryview.__new__", "ast."),
)
"""Their stubs ask for more than they do."""


class Call(NamedTuple):
    function: Declaration
    receiver: Type | None
    arguments: Arguments
    keywords: Keywords


class _Candidate(NamedTuple):
    result: Types
    wanted: dict[int | str, Types]
    doubts: list[int | str]
    """The places of the arguments that may or may not fit."""


class Calls:
    def __init__(self, classes: Classes, signatures: Signatures, fitting: Fitting) -> None:
        self._classes = classes
        self._signatures = signatures
        self._fitting = fitting

    def result(self, call: Call) -> Types:
        overloads = self._signatures.of(call.function)
        returns = overloads[0].returns
        is_plain = not any(variables_in(returns)) and not _is_generic(call)
        if is_plain and all(each.returns == returns for each in overloads):
            return widened(returns)
        if len(overloads) == 1:
            only = self._try(overloads[0], call, insist=True)
            return widened(only.result) if only else ANYTHING
        results = [
            found for each in _combinations(call) if (found := self._choose(each)) is not None
        ]
        return widened(union(results)) if results else ANYTHING

    def accepted(self, call: Call) -> Types | None:
        """The result, if an overload may take the arguments."""
        found = self._choose(call)
        return found and widened(found)

    def constructor(self, cls: Class) -> Declaration | None:
        ancestry = list(cls.ancestry)
        found = (self._classes.member(cls, name) for name in ("__init__", "__new__"))
        owners = {each: each.owner.name for each in found if each and each.owner}
        nearest = [each for each, owner in owners.items() if owner in ancestry and owner != OBJECT]
        return min(nearest, key=lambda each: ancestry.index(owners[each]), default=None)

    def constructed(self, cls: Class, arguments: Arguments, keywords: Keywords) -> Types:
        if not cls.declaration.module or not cls.parameters:
            return (Type(cls.name),)
        generic, method = cls.ancestry[cls.name], self.constructor(cls)
        if method and method.owner is cls.declaration and method.sort == "function":
            made = self.result(Call(method, generic, arguments, keywords))
            if UNKNOWN not in made:
                return made
        return substitute((generic,), {})

    def mismatch(self, call: Call) -> str | None:
        if call.function.name.startswith(_MISDECLARED):
            return None
        reasons = []
        for overload in self._signatures.of(call.function):
            passed = overload.bind(call.arguments, call.keywords)
            reason = passed if isinstance(passed, str) else self._wrong_value(call, passed)
            if reason is None:
                return None
            reasons.append((isinstance(passed, str), reason))
        # An overload of the right shape is the one that was meant.
        return min(reasons, key=lambda each: each[0])[1] if reasons else None

    def is_rejected(self, call: Call) -> bool:
        """Whether every overload rejects the class of some argument."""
        overloads = self._signatures.of(call.function)
        return all(
            not isinstance(passed := overload.bind(call.arguments, call.keywords), str)
            and any(self._fitting.rejects(each.types, each.parameter.types) for each in passed)
            for overload in overloads
        )

    def _wrong_value(self, call: Call, passed: list[Passed]) -> str | None:
        name = call.function.name
        if not name.startswith(_STRICT) or name.startswith(_LENIENT):
            return None
        for place, parameter, given in passed:
            words = [_WORDS.get(member.name, "") for member in given]
            # An option is often only tested for truth, or has None as a default that stubs omit.
            is_option = not parameter.is_required and place != 0 and parameter.name[0] != "*"
            if is_option or not words or not all(words):
                continue
            wanted = widened(parameter.types)
            is_flag = Type("builtins.bool") in wanted
            if not is_flag and self._fitting.rejects(given, wanted):
                return f"cannot take {' or '.join(dict.fromkeys(words))} as `{parameter.name}`"
        return None

    def _choose(self, call: Call) -> Types | None:
        """The first overload that fits. Where an unknown argument decides, what they agree on."""
        candidates: list[_Candidate] = []
        for overload in self._signatures.of(call.function):
            found = self._try(overload, call)
            if found is None or any(_hides(earlier, found) for earlier in candidates):
                continue
            candidates.append(found)
            if not found.doubts:
                break
        results = [each.result for each in candidates]
        return _agreed([each for each in results if each] or results) if results else None

    def _try(self, overload: Signature, call: Call, insist: bool = False) -> _Candidate | None:
        passed = overload.bind(call.arguments, call.keywords)
        if isinstance(passed, str):
            return None
        solution = self._known_before(call)
        given = {each.place: each.types for each in passed}
        # Unlike the other variables, `Self` is settled by the receiver alone.
        wanted = {
            place: solution.get(SELF.name, ANYTHING) if types == (SELF,) else types
            for place, types in ((each.place, each.parameter.types) for each in passed)
        }
        is_new = _is_generic(call)
        if overload.receiver != ANYTHING and call.receiver and not is_new:
            given["self"], wanted["self"] = (call.receiver,), overload.receiver
        fits = {place: self._fitting.fit(given[place], wanted[place], solution) for place in given}
        if Fit.NO in fits.values() and not insist:
            return None
        doubts = [place for place, fit in fits.items() if fit is Fit.MAYBE]
        if stars := [star for star in ("*", "**") if star in call.keywords]:
            # They may hold any other argument, so no overload hides another.
            doubts.append(stars[0])
            wanted[stars[0]] = (Type(str(id(overload))),)
        returns = overload.returns
        if is_new and call.receiver:
            if call.function.name.endswith(".__init__"):
                returns = (SELF,) if overload.receiver == ANYTHING else overload.receiver
            solution[SELF.name] = substitute((call.receiver,), solution)
        return _Candidate(substitute(returns, self._fitting.settled(solution)), wanted, doubts)

    def _known_before(self, call: Call) -> Solution:
        function, receiver = call.function, call.receiver
        solution: Solution = {}
        if receiver and function.owner and not _is_generic(call):
            owner = self._classes.named(function.owner.name)
            solution = dict.fromkeys(owner.parameters if owner else (), ANYTHING)
            solution |= self._classes.bindings(receiver, function)
        if function.annotations:
            solution |= _table_variables(call, solution.get(f"{VARIABLE}T", ANYTHING))
        return solution


def _table_variables(call: Call, item: Types) -> Solution:
    def given(position: int, keyword: str) -> Types:
        return argument_at(position, keyword, call.arguments, call.keywords) or ()

    def instances(classes: Types) -> Types:
        names = (each.name for each in classes)
        return tuple(Type(n[len(CLASS) :]) if n.startswith(CLASS) else UNKNOWN for n in names)

    is_one_model = not call.function.name.endswith(".query") or len(call.arguments) == 1
    return {
        f"{VARIABLE}Model": instances(given(0, "")) if is_one_model else ANYTHING,
        f"{VARIABLE}Default": given(1, "default") or (NONE,),
        f"{VARIABLE}Converted": instances(given(2, "type")) or item,
    }


def _is_generic(call: Call) -> bool:
    """Whether the receiver is still being made, so that the arguments decide its variables."""
    receiver = call.receiver
    if receiver is None or not call.function.name.endswith((".__init__", ".__new__")):
        return False
    return any(variables_in((receiver,)))


def _combinations(call: Call) -> list[Call]:
    """One call for each choice of the unions' members, as each may take another overload."""
    unions = [*call.arguments, *call.keywords.values()]
    if not 1 < prod(map(len, unions)) <= _MOST_COMBINATIONS:
        return [call]
    count = len(call.arguments)
    choices = product(*([(member,) for member in types] for types in unions))
    return [
        call._replace(
            arguments=each[:count], keywords=dict(zip(call.keywords, each[count:], strict=True))
        )
        for each in choices
    ]


def _hides(earlier: _Candidate, later: _Candidate) -> bool:
    """Whatever the doubtful arguments are, the earlier overload takes them if the later does."""
    return all(earlier.wanted[place] == later.wanted.get(place) for place in earlier.doubts)


def _agreed(results: list[Types]) -> Types:
    """The classes that all of these results have, and unknown in place of the others."""
    if all(result == results[0] for result in results):
        return results[0]
    agreed = []
    for name in dict.fromkeys(member.name for result in results for member in result):
        versions = [[member for member in result if member.name == name] for result in results]
        shapes = [member.arguments for members in versions for member in members]
        if not all(versions) or len(set(map(len, shapes))) > 1:
            agreed.append(UNKNOWN)
        else:
            agreed.append(
                Type(name, tuple(_agreed(list(each)) for each in zip(*shapes, strict=True)))
            )
    return tuple(dict.fromkeys(agreed))
