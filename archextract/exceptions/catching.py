"""Which handler takes which class of exception."""

import builtins
from collections.abc import Iterable, Mapping
from functools import cache

from archextract.risks import Protections

Lineages = Mapping[str, tuple[str, ...]]

CATCH_ALL = frozenset({"Exception", "BaseException"})


def catches(caught: Iterable[str], exception: str, lineages: Lineages) -> bool:
    lineage = lineages.get(exception) or builtin_lineage(exception)
    return any(name in lineage for name in caught)


def leaving_class(exception: str, around: Protections, lineages: Lineages) -> str:
    """Its class as it leaves the function. Empty if a handler there puts things right."""
    for protection in around:
        matching = (h for h in protection.handlers if catches(h.catches, exception, lineages))
        if (handler := next(matching, None)) is None:
            continue
        if handler.gives_up or handler.action == "swallows":
            break
        if handler.action == "recovers":
            if protection.kind != "retry":
                return ""
        elif handler.raises == "SystemExit":
            return ""  # a planned refusal
        exception = handler.raises or exception
    return exception


def hides(protections: Protections) -> bool:
    """A handler takes every exception, repairs nothing and lets the run go on."""
    handlers = (handler for protection in protections for handler in protection.handlers)
    last = next((h for h in handlers if h.gives_up or h.action == "swallows"), None)
    return last is not None and not last.gives_up


@cache
def builtin_lineage(exception: str) -> tuple[str, ...]:
    """A class of unknown descent is taken for an `Exception`."""
    cls = getattr(builtins, exception, None)
    if isinstance(cls, type) and issubclass(cls, BaseException):
        return tuple(base.__name__ for base in cls.__mro__[:-1])
    return exception, "Exception", "BaseException"
