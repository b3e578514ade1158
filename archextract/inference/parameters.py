"""What goes into a function, as the join of its callers' arguments, and what comes out."""

from collections import Counter

from archextract.inference.callers import Callers
from archextract.inference.endings import Endings
from archextract.inference.hints import Hints
from archextract.inference.kinds import (
    ANYTHING,
    CLASS,
    NO_VALUE,
    OBJECT,
    UNKNOWNS,
    UNSEEN_VALUE,
    Flow,
    Kinds,
    Traits,
    Value,
)
from archextract.inference.nodes import File, Result, Yielded
from archextract.ir import operations as op
from archextract.ir.queries import definition
from archextract.library import types
from archextract.library.types import Type
from archextract.linking.model.definitions import Routine
from archextract.program import Handoff

_MOST_CALLERS = 40
_REQUEST = Type("django.http.HttpRequest")
_DJANGO_ROUTES = ("django.urls.", "django.conf.urls.")
_VERBS = frozenset({"get", "post", "put", "patch", "delete"})
_TAKING_INPUT = _VERBS | {"route", "api_route", "websocket", "command", "argument", "option"}
_PASSING_CONTEXT = frozenset({"pass_obj", "pass_context", "make_pass_decorator"})
"""Each puts an object of the project's own before a command's arguments."""
_PLAIN_DECORATORS = frozenset({"staticmethod", "classmethod"})


class Parameters:
    def __init__(
        self,
        kinds: Kinds,
        callers: Callers,
        hints: Hints,
        endings: Endings,
        handoffs: tuple[Handoff, ...],
    ) -> None:
        self._kinds = kinds
        self._callers = callers
        self._hints = hints
        self._endings = endings
        self._views = {h.function for h in handoffs if h.receiver.startswith(_DJANGO_ROUTES)}
        self._taking_input = self._views | {
            handoff.function
            for handoff in handoffs
            if handoff.as_decorator and handoff.receiver.rpartition(".")[2] in _TAKING_INPUT
        }
        self._contexts = Counter(
            handoff.function
            for handoff in handoffs
            if handoff.receiver.rpartition(".")[2] in _PASSING_CONTEXT
        )

    def parameter(self, file: File, site: op.Parameter) -> Flow | Value:
        routine, position = file.unit.routines[site.function], site.position
        signature = routine.signature
        if position == 0 and signature.receiver and routine.owner:
            return self._receiver(routine)
        if position >= len(signature.names) - signature.has_args - signature.has_kwargs:
            is_mapping = signature.has_kwargs and position == len(signature.names) - 1
            name = "builtins.dict" if is_mapping else types.LONG_TUPLE
            return self._kinds.only(Traits(OBJECT, Type(name), "argument"))
        if self._is_request(routine, position):
            return self._kinds.only(Traits(OBJECT, _REQUEST, exact=False))
        callers, default = self._callers.of(routine), dict(signature.defaults).get(position)
        own, sources, takes_default = NO_VALUE, [], False
        if self._callers.is_open(routine) or len(callers) > _MOST_CALLERS:
            own = UNKNOWNS["outside" if routine.index in self._taking_input else "argument"]
            own = ANYTHING if position < self._contexts[routine.index] else own
            takes_default = not is_decorated(file, routine)
        for caller in callers if len(callers) <= _MOST_CALLERS else ():
            argument = caller.argument(routine, position)
            takes_default |= argument is None
            sources += [] if argument is None else [caller.file.base + argument]
        if takes_default and default is not None:
            sources.append(file.base + default)
        refine = self._hints.refining(file.unit, dict(signature.hints).get(position))
        return Flow(own if own or sources else ANYTHING, tuple(dict.fromkeys(sources)), refine)

    def _receiver(self, routine: Routine) -> Value:
        cls = routine.owner
        assert cls
        if routine.takes_anything or cls.is_metaclass:
            return ANYTHING
        if routine.signature.receiver == "class" or routine.takes_class:
            return self._kinds.only(Traits(CLASS, exact=False, owner=cls))
        return frozenset({self._kinds.instance(cls, False)})

    def _is_request(self, routine: Routine, position: int) -> bool:
        if routine.owner is None:
            return position == 0 and routine.index in self._views
        is_view = any(base.startswith("django.views.") for base in routine.owner.outside_bases)
        return is_view and position == 1 and routine.qualname.rpartition(".")[2] in _VERBS

    def result(self, file: File, result: Result) -> Flow:
        routine, signature = result.routine, result.routine.signature
        refine = self._hints.refining(file.unit, signature.result_hint)
        if signature.abstract or signature.yields is not None:
            return Flow(ANYTHING, (), refine)
        exits = self._endings.live_exits(file, routine)
        own = UNSEEN_VALUE if routine.owner else NO_VALUE  # a subclass elsewhere may differ
        return Flow(own, tuple([file.base + exit.variable for exit in exits]), refine)

    def yielded(self, file: File, yielded: Yielded) -> Flow:
        yields = yielded.routine.signature.yields or ()
        return Flow(UNSEEN_VALUE, tuple([file.base + each for each in yields if each != op.NONE]))


def is_decorated(file: File, routine: Routine) -> bool:
    names = (
        getattr(definition(file.code, each), "name", "") for each in routine.signature.decorators
    )
    return not _PLAIN_DECORATORS.issuperset(names)
