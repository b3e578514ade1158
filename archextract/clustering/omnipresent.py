"""Finds the utilities that much of a system depends on, which blur any clustering."""

from collections import Counter
from collections.abc import Iterable

OMNIPRESENT = "omnipresent modules"
"""Their component's name when they are set aside. With its space, no MDG name can equal it."""

TIMES_THE_MEAN = 3
SHARE_OF_NODES = 0.1
FEWEST_CLIENTS = 5


def omnipresent_nodes(size: int, dependencies: Iterable[tuple[int, int]]) -> list[int]:
    """The nodes with far more clients than is usual, and at least twice as many as suppliers.

    The second condition keeps a system's core, which both serves and uses the rest, in place.
    """
    pairs = {(client, supplier) for client, supplier in dependencies if client != supplier}
    if not pairs:
        return []
    clients = Counter(supplier for _, supplier in pairs)
    suppliers = Counter(client for client, _ in pairs)
    enough = max(FEWEST_CLIENTS, SHARE_OF_NODES * size, TIMES_THE_MEAN * len(pairs) / size)
    return sorted(n for n, count in clients.items() if count >= max(enough, 2 * suppliers[n]))
