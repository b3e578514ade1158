"""What paths, or names, have in common."""

from collections.abc import Iterable, Sequence
from itertools import takewhile


def shared_start(sequences: Iterable[Sequence[str]]) -> int:
    """How many folders or letters they all start with."""
    columns = zip(*sequences, strict=False)
    return sum(1 for _ in takewhile(lambda column: len(set(column)) == 1, columns))
