"""Putting code of ours around another module's function."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Patch = Callable[[Any], None]
    """Is given a module that has just been imported."""


def wrap(owner: "Any", name: str, around: "Callable[..., Any]") -> None:
    """Make `owner.name(...)` call `around(original, ...)`."""
    original = getattr(owner, name)

    def wrapper(*arguments: "Any", **keywords: "Any") -> "Any":
        return around(original, *arguments, **keywords)

    _replace(owner, name, wrapper)


def wrap_coroutine(owner: "Any", name: str, around: "Callable[..., Any]") -> None:
    """The same for an `async def`, which servers recognise by inspection."""
    original = getattr(owner, name)

    async def wrapper(*arguments: "Any", **keywords: "Any") -> "Any":
        return await around(original, *arguments, **keywords)

    _replace(owner, name, wrapper)


def _replace(owner: "Any", name: str, wrapper: "Any") -> None:
    original = getattr(owner, name)
    wrapper.__name__, wrapper.__doc__ = name, original.__doc__
    wrapper.__wrapped__ = original
    setattr(owner, name, wrapper)
