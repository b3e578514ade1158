"""Whether a value's type fits a parameter's, and what that makes of its type variables."""

from enum import IntEnum

from archextract.library.annotations import (
    CALLABLE,
    VARIABLE,
    Annotations,
    substitute,
    variables_in,
)
from archextract.library.catalogue import Declaration
from archextract.library.classes import Class, Classes
from archextract.library.signatures import Signature, Signatures
from archextract.library.types import (
    ANYTHING,
    CLASS,
    FUNCTION,
    LONG_TUPLE,
    NONE,
    TUPLE,
    UNKNOWN,
    Type,
    Types,
    union,
)

Solution = dict[str, Types]

_PROMOTED = {
    "builtins.float": ("builtins.int", "builtins.bool"),
    "builtins.complex": ("builtins.int", "builtins.bool", "builtins.float"),
}
_DEEPEST = 4
"""Protocols and `str`, which is a sequence of itself, would else be unfolded for ever."""


class Fit(IntEnum):
    NO = 0
    MAYBE = 1
    YES = 2


class Fitting:
    def __init__(self, annotations: Annotations, classes: Classes, signatures: Signatures) -> None:
        self._annotations = annotations
        self._classes = classes
        self._signatures = signatures
        self._known: dict[tuple[Type, Types, int], tuple[Fit, Solution]] = {}

    def fit(self, given: Types, wanted: Types, solution: Solution, depth: int = 0) -> Fit:
        """A variable takes all that it meets, so `dict[str, int].get(key, "")` is int or str."""
        fits = {self._fit_member(member, wanted, solution, depth) for member in given}
        return Fit.MAYBE if len(fits) > 1 else next(iter(fits), Fit.YES)

    def settled(self, solution: Solution) -> Solution:
        """`AnyStr` is one class throughout a call, so one known argument decides it."""
        return {
            variable: tuple(each for each in types if each != UNKNOWN)
            if self._annotations.limits(variable)[1]
            else types
            for variable, types in solution.items()
        }

    def rejects(self, given: Types, wanted: Types) -> bool:
        """Whether no member fits, judged by its class alone."""
        bare = tuple(Type(LONG_TUPLE if t.name == TUPLE else t.name) for t in given)
        classes = (self._classes.named(member.name) for member in bare)
        return all(cls and cls.is_closed for cls in classes) and not self.fit(bare, wanted, {})

    def _fit_member(self, given: Type, wanted: Types, solution: Solution, depth: int) -> Fit:
        key = given, wanted, depth
        if (known := self._known.get(key)) is None:
            known = self._known[key] = self._best_option(given, wanted, depth)
        for variable, types in known[1].items():
            _extend(solution, variable, types)
        return known[0]

    def _best_option(self, given: Type, wanted: Types, depth: int) -> tuple[Fit, Solution]:
        best = Fit.NO
        solution: Solution = {}
        # The None of `filter(None, Iterable[T | None])` must not end up in T.
        for option in sorted(wanted, key=lambda each: each.name.startswith(VARIABLE)):
            trial: Solution = {}
            fit = self._fit_option(given, option, trial, depth)
            for variable, types in trial.items() if fit else ():
                _extend(solution, variable, types)
            if (best := max(best, fit)) is Fit.YES:
                break
        return best, solution

    def _fit_option(self, given: Type, wanted: Type, solution: Solution, depth: int) -> Fit:
        if wanted.name == UNKNOWN.name or depth > _DEEPEST:
            return Fit.YES
        if wanted.name.startswith(VARIABLE):
            return self._fit_variable(given, wanted.name, solution, depth)
        if given.name.startswith((CLASS, FUNCTION)) and wanted.name in (CALLABLE, "builtins.type"):
            is_class = given.name.startswith(CLASS)
            made = (Type(given.name.removeprefix(CLASS)),) if is_class else ANYTHING
            self.fit(made, union(wanted.arguments) or ANYTHING, solution, depth + 1)
            return Fit(2 * (is_class or wanted.name == CALLABLE))
        cls, target = self._classes.named(given.name), self._classes.named(wanted.name)
        if cls and target:
            fit = self._fit_instance(given, cls, wanted, target, solution, depth)
        elif wanted.name == CALLABLE:
            fit = Fit.NO if cls and cls.is_closed else Fit.MAYBE
        else:
            fit = Fit.NO if wanted == NONE and given != UNKNOWN else Fit.MAYBE
        for variable in variables_in((wanted,)):
            solution.setdefault(variable, ANYTHING)
        return fit

    def _fit_variable(self, given: Type, variable: str, solution: Solution, depth: int) -> Fit:
        limits, is_choice = self._annotations.limits(variable)
        fit = self.fit((given,), limits, {}, depth + 1)
        if is_choice and given != UNKNOWN:
            chosen = (each for each in limits if self.fit((given,), (each,), {}) is Fit.YES)
            given = next(chosen, UNKNOWN)
        _extend(solution, variable, (given,))
        return fit

    def _fit_instance(
        self, given: Type, cls: Class, wanted: Type, target: Class, solution: Solution, depth: int
    ) -> Fit:
        if wanted.literal is not None:
            if cls.name != target.name:
                return Fit.NO
            return Fit.MAYBE if given.literal is None else Fit(2 * (given == wanted))
        if seen := self._classes.as_ancestor(given, target.name):
            return self._fit_arguments(seen, wanted, solution, depth)
        if cls.name in _PROMOTED.get(target.name, ()):
            return Fit.YES
        if target.is_protocol:
            return self._fit_protocol(given, cls, wanted, target, solution, depth)
        may_be_subclass = cls.is_abstract or (cls.name in target.ancestry and not cls.is_closed)
        return Fit.MAYBE if may_be_subclass and wanted != NONE else Fit.NO

    def _fit_arguments(self, given: Type, wanted: Type, solution: Solution, depth: int) -> Fit:
        arguments = given.arguments
        if given.name == wanted.name == TUPLE and len(arguments) != len(wanted.arguments):
            return Fit.NO
        if (given.name, wanted.name) == (TUPLE, LONG_TUPLE):
            arguments = (union(arguments),)
        elif (given.name, wanted.name) == (LONG_TUPLE, TUPLE):
            arguments *= len(wanted.arguments)
        arguments += (ANYTHING,) * len(wanted.arguments)
        pairs = zip(arguments, wanted.arguments, strict=False)
        return min((self.fit(*pair, solution, depth + 1) for pair in pairs), default=Fit.YES)

    def _fit_protocol(
        self, given: Type, cls: Class, wanted: Type, target: Class, solution: Solution, depth: int
    ) -> Fit:
        """By the members' names. Their results solve the protocol's variables."""
        required = self._classes.required_by(target)
        if not required:  # `Sequence` and its like say nothing of their own
            return Fit.MAYBE
        for name in required:
            own, model = self._classes.member(cls, name), self._classes.member(target, name)
            if own is None or model is None:
                return Fit.MAYBE if cls.is_abstract else Fit.NO
            if wanted.arguments and own.sort == model.sort == "function":
                theirs = self._signatures.of(model)[0]
                returns = self._answer(own, theirs, depth)
                gives = substitute(returns, self._classes.bindings(given, own))
                needs = substitute(theirs.returns, self._classes.bindings(wanted, model))
                if not self.fit(gives, needs, solution, depth + 2):
                    return Fit.NO
        return Fit.YES

    def _answer(self, method: Declaration, asked: Signature, depth: int) -> Types:
        """The result of the first overload that takes what a protocol's method does."""
        arguments = [substitute(each.types, {}) for each in asked.positional if each.is_required]
        for overload in self._signatures.of(method):
            passed = overload.bind(arguments, {})
            if not isinstance(passed, str) and all(
                self.fit(each.types, each.parameter.types, {}, depth + 2) for each in passed
            ):
                return overload.returns
        return ANYTHING


def _extend(solution: Solution, variable: str, types: Types) -> None:
    solution[variable] = union((solution[variable], types)) if variable in solution else types
