"""How long work tells its caller where it stands."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Called with the step's name, the units done and the units in all (0 when unknown)."""


def silent(step: str, done: int, total: int) -> None:
    """The progress callback of a caller that shows none."""
