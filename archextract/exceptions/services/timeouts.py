"""Whether a call's wait is limited: by itself, by its client, or by its wrappers' callers."""

from collections.abc import Iterator
from typing import NamedTuple

from archextract.exceptions.checks.scene import cause_at
from archextract.inference.infer import Inference
from archextract.inference.kinds import NONES, OUTSIDE
from archextract.inference.nodes import File, Place
from archextract.ir import operations as op
from archextract.ir.operations import NOTHING, split_arguments
from archextract.ir.queries import literal, root
from archextract.library.conditions import parse_condition
from archextract.library.rows import Service, argument_at
from archextract.library.types import Type
from archextract.linking.model.definitions import Routine
from archextract.risks import Cause

_DEEPEST_WRAPPER = 6


class Wait(NamedTuple):
    is_limited: bool
    unlimited_from: tuple[Cause, ...] = ()
    """The calls of the project's wrappers that give them no limit to pass on."""


class _Setter(NamedTuple):
    file: File
    call: op.Invoke
    is_method: bool


class Timeouts:
    def __init__(self, inference: Inference) -> None:
        self._inference = inference
        self._library = inference.library
        self._known: dict[str, list[_Setter]] = {}

    def wait(self, file: File, call: op.Invoke, callee: str, service: Service) -> Wait:
        given = argument_at(service.timeout_position, service.timeout, *split_arguments(call))
        if given is not None:
            is_tested = type(file.operations[given]) is op.Narrow
            if is_tested and NONES.isdisjoint(self._inference.value(file, given)):
                return Wait(True)
            return self._passed(file, call, given)
        if service.default_timeout:
            return Wait(True)
        setters = [
            (setter, name)
            for name in map(self._library.canonical, service.timeout_set_by)
            for setter in self._setters(name)
        ]
        waits = [self._set_by(setter, name) for setter, name in setters if setter.file is file]
        if not waits:  # the client was made in another file, and may be any of them
            clients = (self._set_by(each, name) for each, name in setters if not each.is_method)
            waits = [min(clients, default=Wait(False), key=lambda wait: wait.is_limited)]
        if service.timeout and call.spread_keywords:
            waits.append(self._judged(file, call, self._spread(file, call, service.timeout, 0)))
        return max(waits, key=lambda w: (w.is_limited, len(w.unlimited_from)))

    def _setters(self, name: str) -> list[_Setter]:
        if name not in self._known:
            self._known[name] = [
                _Setter(file, call, bool(kind.receiver and kind.receiver.form is not OUTSIDE))
                for file, call in self._inference.callers.near(name)
                for kind in self._inference.value(file, call.callee)
                if call.mode == "written" and kind.form is OUTSIDE and kind.name == name
            ]
        return self._known[name]

    def _set_by(self, setter: _Setter, name: str) -> Wait:
        file, call, _ = setter
        row, (positional, named) = self._library.behaviour(name), split_arguments(call)
        for condition in map(parse_condition, row.sets_timeout if row else ()):
            given = argument_at(condition.position, condition.keyword, positional, named)
            if given is None:
                continue
            if condition.patterns in ((), ("*",)):
                return self._passed(file, call, given)
            # The argument names an option, and the next one is its value.
            option = Type("builtins.str", literal=getattr(root(file.code, given), "name", None))
            if condition.holds((option,), when_unsure=True):
                return self._passed(file, call, call.arguments[-1])
        arguments, keywords, _ = self._inference.calls.given(file, call, None)
        is_told = bool(row and row.service) or bool(call.spread or call.spread_keywords)
        return Wait(is_told and self._library.has_timeout(name, arguments, keywords) is not False)

    def _passed(self, file: File, call: op.Invoke, given: int) -> Wait:
        return self._judged(file, call, self._nones(file, call, given, 0))

    def _judged(self, file: File, call: op.Invoke, unlimited: Iterator[Place]) -> Wait:
        places = set(unlimited)
        causes = map(cause_at, places - {Place(file, call.variable)})
        return Wait(not places, tuple(sorted(set(causes), key=lambda c: (c.function, c.line))))

    def _nones(self, file: File, call: op.Invoke, given: int, depth: int) -> Iterator[Place]:
        """The calls at which this argument begins as None, or is left to a default of None."""
        made = root(file.code, given)
        if _is_none(made):
            yield Place(file, call.variable)
        elif type(made) is op.Parameter and depth < _DEEPEST_WRAPPER:
            routine = file.unit.routines[made.function]
            default = dict(routine.signature.defaults).get(made.position)
            has_none = default is not None and _is_none(root(file.code, default))
            callers = self._inference.callers.of(routine)
            if has_none and not callers:
                yield Place(file, call.variable)
            for caller in callers:
                passed = caller.argument(routine, made.position)
                if passed is None:
                    yield from [Place(caller.file, caller.call.variable)] * has_none
                elif passed != NOTHING:
                    yield from self._nones(caller.file, caller.call, passed, depth + 1)
                elif has_none and caller.call.spread_keywords:
                    keyword = routine.signature.names[made.position]
                    yield from self._spread(caller.file, caller.call, keyword, depth + 1)

    def _spread(self, file: File, call: op.Invoke, keyword: str, depth: int) -> Iterator[Place]:
        """The same for a keyword that `**kwargs` hands on. Any other mapping may hold it."""
        made = root(file.code, call.spread_keywords)
        if type(made) is not op.Parameter or depth >= _DEEPEST_WRAPPER:
            return
        routine = file.unit.routines[made.function]
        is_kwargs = (
            routine.signature.has_kwargs and made.position == len(routine.signature.names) - 1
        )
        if not is_kwargs or _may_add(file, routine, made, keyword):
            return
        for caller in self._inference.callers.of(routine):
            if (passed := split_arguments(caller.call)[1].get(keyword)) is not None:
                yield from self._nones(caller.file, caller.call, passed, depth + 1)
            elif caller.call.spread_keywords:
                yield from self._spread(caller.file, caller.call, keyword, depth + 1)
            else:
                yield Place(caller.file, caller.call.variable)


def _is_none(made: op.Operation) -> bool:
    return type(made) is op.Constant and made.kind == "None"


def _may_add(file: File, routine: Routine, kwargs: op.Parameter, keyword: str) -> bool:
    """The function names the keyword, as in `setdefault`, or updates its `**kwargs`."""
    return any(
        any(literal(file.code, operand) == keyword for operand in op.operands(each))
        or (
            type(each) is op.Attribute
            and each.name == "update"
            and root(file.code, each.source) is kwargs
        )
        for each in file.operations[routine.signature.first : routine.signature.end]
    )
