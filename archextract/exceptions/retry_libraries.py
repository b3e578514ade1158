"""The retries that libraries offer, as decorators and as loops of attempts."""

from typing import NamedTuple

from archextract.exceptions.classes import ExceptionClasses
from archextract.exceptions.context import whole_number
from archextract.inference.infer import Inference
from archextract.inference.nodes import File, Place
from archextract.ir import operations as op
from archextract.ir.operations import NOTHING, split_arguments
from archextract.ir.queries import called, definition
from archextract.library.rows import argument_at
from archextract.linking.model.values import Outside
from archextract.risks import Handler, Protection

ASSUMED_ATTEMPTS = 3
"""For a retry with no limit, or with one that the source does not state."""


class _Signature(NamedTuple):
    """Where a library takes the classes and the limit: a position if it has one, and a keyword."""

    classes: tuple[int | None, str]
    limit: tuple[int | None, str]
    default_attempts: int = ASSUMED_ATTEMPTS


_TENACITY = _Signature((None, "retry"), (None, "stop"))
_RETRY = _Signature((0, "exceptions"), (1, "tries"))
_STAMINA = _Signature((0, "on"), (1, "attempts"), 10)
_LIBRARIES = {
    "tenacity.retry": _TENACITY,
    "tenacity.Retrying": _TENACITY,
    "tenacity.AsyncRetrying": _TENACITY,
    "backoff.on_exception": _Signature((1, "exception"), (None, "max_tries")),
    "retry.retry": _RETRY,
    "retry.api.retry": _RETRY,
    "reretry.retry": _RETRY,
    "retrying.retry": _Signature((None, "retry_on_exception"), (None, "stop_max_attempt_number")),
    "stamina.retry": _STAMINA,
    "stamina.retry_context": _STAMINA,
}


class LibraryRetries:
    def __init__(self, inference: Inference, classes: ExceptionClasses) -> None:
        self._inference = inference
        self._classes = classes

    def made_by(self, file: File, variable: int, function: int, line: int) -> Protection | None:
        made = definition(file.code, variable)
        maker = made.callee if type(made) is op.Invoke else variable
        names = [value.name for value in file.cells[maker].values if type(value) is Outside]
        signature = _LIBRARIES.get(names[0]) if names else None
        if signature is None:
            return None
        given, keywords = split_arguments(made) if type(made) is op.Invoke else ((), {})
        classes = argument_at(*signature.classes, given, keywords) or NOTHING
        limit = argument_at(*signature.limit, given, keywords)
        attempts = signature.default_attempts if limit is None else self._limit(file, limit)
        handlers = [Handler(line, self._retried(file, classes), "recovers")]
        if (test := called(file.code, classes)).name.endswith("if_not_exception_type"):
            spared = self._named(file, test.arguments)
            handlers = [
                Handler(line, spared, "reraises", rethrows=True),
                Handler(line, ("Exception",), "recovers"),
            ]
        is_stated = attempts is not None and attempts > 0
        return Protection(
            function,
            line,
            "retry",
            tuple(handlers),
            attempts if attempts and is_stated else ASSUMED_ATTEMPTS,
        )

    def _named(self, file: File, arguments: tuple[int, ...]) -> tuple[str, ...]:
        return (
            tuple(self._classes.caught(Place(file, arguments[0]))) if arguments else ("Exception",)
        )

    def _retried(self, file: File, variable: int) -> tuple[str, ...]:
        made = definition(file.code, variable)
        if type(made) is op.Operator and made.name == "or":
            return self._retried(file, made.left) + self._retried(file, made.right)
        if type(made) is op.Invoke:
            is_by_class = called(file.code, made.variable).name == "retry_if_exception_type"
            # Where a predicate decides, no class is sure to be retried.
            return self._named(file, made.arguments) if is_by_class else ()
        return self._named(file, (variable,) if variable else ())

    def _limit(self, file: File, variable: int) -> int | None:
        made = definition(file.code, variable)
        if type(made) is op.Operator and made.name == "or":
            return self._limit(file, made.left) or self._limit(file, made.right)
        if type(made) is op.Invoke:
            if called(file.code, made.variable).name != "stop_after_attempt" or not made.arguments:
                return None
            variable = made.arguments[0]
        return whole_number(self._inference, Place(file, variable), {})
