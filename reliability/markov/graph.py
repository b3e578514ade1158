"""Which states lead to which."""

import numpy as np

from reliability.arrays import Indices, Mask
from reliability.markov.system import SMALL


def reachable(source: Indices, target: Indices, seeds: Mask) -> Mask:
    """The seeds, and all states that a path from one of them reaches."""
    size, reached = len(seeds), seeds.copy()
    if size <= SMALL:
        while (fresh := reached[source] & ~reached[target]).any():
            reached[target[fresh]] = True
        return reached
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    roots = np.flatnonzero(seeds)
    rows, columns = np.append(source, np.full(len(roots), size)), np.append(target, roots)
    graph = csr_array((np.ones(len(rows)), (rows, columns)), shape=(size + 1, size + 1))
    reached[breadth_first_order(graph, size, return_predecessors=False)[1:]] = True
    return reached


def strong_parts(source: Indices, target: Indices, size: int) -> Indices:
    """Each state's strongly connected part, numbered so that no edge leads to a higher number."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    graph = csr_array((np.ones(len(source)), (source, target)), shape=(size, size))
    # Pearce's algorithm finishes the parts in this order; a test watches that scipy keeps to it.
    return connected_components(graph, connection="strong")[1].astype(np.intp)


def closed_parts(source: Indices, target: Indices, size: int) -> Indices:
    """Each state's part if no edge leaves that part, and otherwise -1."""
    part = strong_parts(source, target, size)
    is_open = np.zeros(size, dtype=bool)
    is_open[part[source[part[source] != part[target]]]] = True
    return np.where(is_open[part], -1, part)
