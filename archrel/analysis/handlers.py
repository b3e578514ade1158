"""What handlers let through, under Python's rules."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from archextract.exceptions.catching import Lineages, catches
from archextract.program import Call
from archextract.risks import Handler, HandlerAction, Protections
from reliability.prediction.assumptions import Assumptions
from reliability.prediction.escape import combine_escapes, handler_passes
from reliability.prediction.system import FATAL, Escapes, outage_class, split_outage

_IN_ANOTHER_THREAD = "(in another thread)"
"""Stands for a class that no function tracks, so no handler above the call counts."""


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
    """Empty unless a handler raises another class, or gives up."""
    guards: tuple[Guard, ...]
    stop: Guard | None = None
    """The handler that repairs or hides it."""


class Passage(NamedTuple):
    """What becomes of each class of exception on its way out."""

    passes: Escapes
    becomes: Mapping[str, str]
    """The class that it goes on as, where a handler raises another."""
    guards: Guards


OPEN = Passage({}, {}, {})


class HandlerRules:
    def __init__(
        self,
        exceptions: Collection[str],
        lineages: Lineages,
        assumptions: Assumptions,
        services: Mapping[str, float] = {},
        refusals: frozenset[str] = frozenset(),
    ) -> None:
        self._refusals = refusals
        self._exceptions = sorted(exceptions)
        self._lineages = lineages
        self._assumptions = assumptions
        self._services = services
        self._taken: dict[str, list[str]] = {}
        self._passages: dict[tuple[Protections, bool], Passage] = {((), False): OPEN}

    def passage(self, protections: Protections, detached: bool = False) -> Passage:
        key = protections, detached
        if key not in self._passages:
            fates = self._fates(protections)
            becomes = {name: f.becomes for name, f in fates.items() if f.becomes not in ("", name)}
            self._passages[key] = Passage(
                {name: fate.passes for name, fate in fates.items() if fate.passes < 1},
                dict.fromkeys(self._exceptions, _IN_ANOTHER_THREAD) if detached else becomes,
                {name: fate.guards for name, fate in fates.items() if fate.guards},
            )
        return self._passages[key]

    def _fates(self, protections: Protections) -> dict[str, Fate]:
        """Of the classes that some handler takes. Those that the same clauses take fare alike."""
        takers: dict[str, tuple[str, ...]] = {}
        for caught in {name for p in protections for h in p.handlers for name in h.catches}:
            for name in self._taken_by(caught):
                takers[name] = (*takers.get(name, split_outage(name)[1:]), caught)
        samples = {taken: name for name, taken in takers.items()}
        known = {taken: self.fate(protections, name) for taken, name in samples.items()}
        return {name: known[taken] for name, taken in sorted(takers.items())}

    def _taken_by(self, caught: str) -> list[str]:
        if caught not in self._taken:
            self._taken[caught] = [
                name
                for name in self._exceptions
                if catches((caught,), split_outage(name)[0], self._lineages)
            ]
        return self._taken[caught]

    def passage_of_calls(
        self, calls: Sequence[Call], chances: Sequence[float], chance: float
    ) -> Passage:
        """Of several calls from one function to another."""
        passages = [self.passage(call.protections, call.detached) for call in calls]
        each = [(c, passage) for c, passage in zip(chances, passages, strict=True) if c]
        first = each[0][1] if each else passages[0]
        if all(passage is first for _, passage in each):
            return first
        passes = combine_escapes([(c, passage.passes) for c, passage in each], chance)
        agreed = {
            name: last
            for name, last in first.becomes.items()
            if all(passage.becomes.get(name) == last for _, passage in each)
        }
        guards = {
            name: tuple(g for _, p in each for g in p.guards.get(name, ())) for name in passes
        }
        return Passage(passes, agreed, guards)

    def _is_refusal(self, handler: Handler) -> bool:
        lineage = self._lineages.get(handler.raises, ())
        return not (handler.is_fault or self._refusals.isdisjoint(lineage))

    def fate(self, protections: Protections, exception: str) -> Fate:
        """The chance that it gets past them, and the class that it is by then."""
        chance, raised = 1.0, ""
        guards: list[Guard] = []
        exception, service = split_outage(exception)
        recovery = self._assumptions.recovery
        repeat = 1 - self._services[service] if service else self._assumptions.repeat
        for protection in protections:
            # Only the first matching clause runs, and a sibling never sees what it raises.
            current, handlers = raised or exception, protection.handlers
            handler = next(
                (h for h in handlers if catches(h.catches, current, self._lineages)), None
            )
            if handler is None:
                continue
            if handler.gives_up:
                return Fate(chance, FATAL, tuple(guards))
            if handler.refuses or self._is_refusal(handler):
                guards.append(Guard(protection.function, handler, 1, "reraises", 0.0))
                return Fate(0.0, "", tuple(guards))
            retried = protection.kind == "retry" and handler.action == "recovers"
            outcome = protection.exhausted if retried else handler.action
            attempts = protection.attempts if retried else 1
            passes = handler_passes(outcome == "recovers", attempts, recovery, repeat)
            guard = Guard(protection.function, handler, attempts, outcome, passes)
            if passes < 1:
                chance *= passes
                guards.append(guard)
            if outcome != "reraises":  # repaired or hidden, the exception goes no further
                return Fate(chance, outage_class(raised, service), tuple(guards), guard)
            raised = handler.raises or raised
        return Fate(chance, outage_class(raised, service), tuple(guards))
