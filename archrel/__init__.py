"""Recover a Python project's architecture and predict its reliability.

The names in `__all__` are the whole public API. docs/result.md describes them.
"""

# This runs before the command has taken the analysed project off `sys.path`, so it imports nothing.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from archrel.api import ArchrelError, analyze, call_graph, solve

__all__ = ["ArchrelError", "analyze", "call_graph", "solve"]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'archrel' has no attribute {name!r}")
    from archrel import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
