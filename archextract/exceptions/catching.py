"""Which handler takes which class of exception."""

import builtins
from collections.abc import Iterable, Mapping
from functools import cache

Lineages = Mapping[str, tuple[str, ...]]

CATCH_ALL = frozenset({"Exception", "BaseException"})


def catches(caught: Iterable[str], exception: str, lineages: Lineages) -> bool:
    lineage = lineages.get(exception) or builtin_lineage(exception)
    return any(name in lineage for name in caught)


@cache
def builtin_lineage(exception: str) -> tuple[str, ...]:
    """A class of unknown descent is taken for an `Exception`."""
    cls = getattr(builtins, exception, None)
    if isinstance(cls, type) and issubclass(cls, BaseException):
        return tuple(base.__name__ for base in cls.__mro__[:-1])
    return exception, "Exception", "BaseException"
