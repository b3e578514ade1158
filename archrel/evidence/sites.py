"""Where a run really failed."""

from typing import NamedTuple


class Site(NamedTuple):
    """An exception's last place in the project."""

    function: int
    line: int
    type: str
    """Its class, as a traceback names it."""
