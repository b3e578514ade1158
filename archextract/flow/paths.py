"""Basis paths: a set of paths through a function of which every other path is a combination."""

from collections import defaultdict, deque

from archextract.facts import ENTRY_BLOCK, EXIT_BLOCK, ControlFlow, Edge

Path = tuple[Edge, ...]


def basis_paths(control: ControlFlow) -> tuple[Path, ...]:
    """Linearly independent paths from entry to exit, the likeliest choices first.

    Each block has one default edge, which leads on to the exit. The first path takes only those;
    each other path takes one more edge, and the defaults from there. That gives McCabe's
    edges - blocks + 2 paths, over the blocks that some path from entry to exit can cross.
    """
    default = _default_edges(control)
    leaving: defaultdict[int, list[Edge]] = defaultdict(list)
    for edge in control.edges:
        if edge.target in default or edge.target == EXIT_BLOCK:
            leaving[edge.source].append(edge)
    if ENTRY_BLOCK not in default:
        return ()
    paths = [_follow(default, ENTRY_BLOCK)]
    branched = set()
    for path in paths:
        for place, taken in enumerate(path):
            if taken.source not in branched:
                branched.add(taken.source)
                paths += [
                    (*path[:place], edge, *_follow(default, edge.target))
                    for edge in leaving[taken.source]
                    if edge is not taken
                ]
    return tuple(paths)


def _follow(default: dict[int, Edge], block: int) -> Path:
    path = []
    while block != EXIT_BLOCK:
        path.append(default[block])
        block = default[block].target
    return tuple(path)


def _default_edges(control: ControlFlow) -> dict[int, Edge]:
    """A tree towards the exit, which takes a block's likeliest edge wherever that ends."""
    arriving: defaultdict[int, list[Edge]] = defaultdict(list)
    likeliest: dict[int, Edge] = {}
    for edge in control.edges:
        arriving[edge.target].append(edge)
        if edge.source not in likeliest or edge.chance > likeliest[edge.source].chance:
            likeliest[edge.source] = edge
    default: dict[int, Edge] = {}
    pending = deque(arriving[EXIT_BLOCK])
    first = [edge for edge in pending if likeliest[edge.source] is edge]
    while first or pending:
        edge = first.pop() if first else pending.pop()
        if edge.source not in default:
            default[edge.source] = edge
            for earlier in arriving[edge.source]:
                (first if likeliest[earlier.source] is earlier else pending).append(earlier)
    return default
