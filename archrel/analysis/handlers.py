"""What a function's handlers let through, under Python's rules."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from archextract.control.exceptions import CATCH_ALL, catches
from archextract.facts import (
    NOWHERE,
    Argument,
    FunctionFacts,
    Handler,
    HandlerAction,
    Parameter,
    Protection,
)
from reliability.prediction.assumptions import Assumptions
from reliability.prediction.escape import handler_passes
from reliability.prediction.system import Escapes


class Guard(NamedTuple):
    """A handler that holds an exception back, as `explain` shows it."""

    function: int
    handler: Handler
    attempts: int
    outcome: HandlerAction
    passes: float


Guards = Mapping[str, tuple[Guard, ...]]
"""By exception, the innermost first."""


class Fate(NamedTuple):
    passes: float
    becomes: str
    guards: tuple[Guard, ...]


class Passage(NamedTuple):
    """What becomes of each class of exception on its way out."""

    passes: Escapes
    becomes: Mapping[str, str]
    """The class that it goes on as, where a handler raises another."""
    guards: Guards

    def then(self, outer: "Passage") -> "Passage":
        if self == OPEN or outer == OPEN:
            return outer if self == OPEN else self
        passes, becomes, guards = {}, {}, {}
        for name in sorted({*self.passes, *self.becomes, *outer.passes, *outer.becomes}):
            between = self.becomes.get(name, name)
            if (chance := self.passes.get(name, 1.0) * outer.passes.get(between, 1.0)) < 1:
                passes[name] = chance
                guards[name] = self.guards.get(name, ()) + outer.guards.get(between, ())
            if (last := outer.becomes.get(between, between)) != name:
                becomes[name] = last
        return Passage(passes, becomes, guards)


OPEN = Passage({}, {}, {})


class HandlerRules:
    def __init__(self, exceptions: Collection[str], assumptions: Assumptions) -> None:
        self.exceptions = sorted(exceptions)
        self._assumptions = assumptions

    def passage(self, protections: Sequence[Protection], function: int) -> Passage:
        """Through these protections of that function, the innermost first."""
        if not protections:
            return OPEN
        fates = {name: self.fate(protections, name, function) for name in self.exceptions}
        return Passage(
            {name: fate.passes for name, fate in fates.items() if fate.passes < 1},
            {name: fate.becomes for name, fate in fates.items() if fate.becomes != name},
            {name: fate.guards for name, fate in fates.items() if fate.guards},
        )

    def fate(
        self, protections: Sequence[Protection], exception: str, function: int = NOWHERE
    ) -> Fate:
        """The chance that it gets past them, and the class that it is by then."""
        chance, guards = 1.0, []
        for protection in protections:
            # Only the first matching clause runs, and a sibling never sees what it raises.
            handler = next((h for h in protection.handlers if catches(h, exception)), None)
            if handler is None:
                continue
            retried = protection.kind == "retry" and handler.action == "recovers"
            outcome = protection.exhausted if retried else handler.action
            attempts = protection.attempts if retried else 1
            recovery, repeat = self._assumptions.recovery, self._assumptions.repeat
            passes = handler_passes(outcome == "recovers", attempts, recovery, repeat)
            if passes < 1:
                chance *= passes
                guards.append(Guard(function, handler, attempts, outcome, passes))
            if outcome != "reraises":
                break  # repaired or hidden, the exception goes no further
            exception = handler.raises or exception
        return Fate(chance, exception, tuple(guards))


def protections_at(facts: FunctionFacts, block: int) -> list[Protection]:
    """Innermost first."""
    around, index = [], facts.control.blocks[block].protection
    while index != NOWHERE:
        around.append(facts.protections[index])
        index = around[-1].parent
    return around


def configured(protection: Protection, arguments: Sequence[Argument]) -> Protection:
    """A wrapper's protection, with the count and the classes that its decorator was given."""
    attempts = protection.attempts
    for argument in _bound(protection.parameter, arguments):
        if protection.parameter and argument.count is not None:
            attempts = max(1, argument.count + protection.parameter.offset)
    handlers = tuple(_configured_handler(h, arguments) for h in protection.handlers)
    return replace(protection, attempts=attempts, handlers=handlers)


def _configured_handler(handler: Handler, arguments: Sequence[Argument]) -> Handler:
    classes = tuple(
        name for given in _bound(handler.parameter, arguments) for name in given.classes
    )
    if not classes:
        return handler
    is_narrowed = handler.action == "swallows" and CATCH_ALL.isdisjoint(classes)
    action = "recovers" if is_narrowed else handler.action
    return replace(handler, catches=classes, action=action, own_classes=())


def _bound(parameter: Parameter | None, arguments: Sequence[Argument]) -> list[Argument]:
    if parameter is None:
        return []
    given = [argument for argument in arguments if argument.owner == parameter.owner]
    if parameter.name == "*":
        return [argument for argument in given if argument.position >= parameter.position]
    return [
        argument
        for argument in given
        if argument.name == parameter.name or argument.position == parameter.position != NOWHERE
    ]
