"""Usage: the chance that a run executes a function at least once.

A run makes n calls from outside, each to an entry e with the chance w(e), so

    u(f) = 1 - (1 - sum over e of w(e) x reach(e, f)) ^ n.

What a module's top-level code does on import is followed apart, since it takes no input.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from reliability.arrays import Floats, Indices, Mask
from reliability.prediction.paths import NEGLIGIBLE, PathGraph, Reach
from reliability.prediction.reach import ReachGraph
from reliability.prediction.system import System

Entries = Mapping[int, float]
"""Weights by function. An entry that is top-level code is run as a script."""


@dataclass(frozen=True)
class Usage:
    total: Floats
    running: Floats
    """The part of `total` in which the function works for the run, and not only for an import."""
    unreached: Mask
    """No run is seen to reach these, and their usage is the faint one."""
    reached_from: Indices
    """The caller on the likeliest path from an entry, or -1."""
    reach: ReachGraph

    def of_reached(self) -> dict[int, float]:
        reached = np.flatnonzero(~self.unreached)
        return dict(zip(reached.tolist(), self.total[reached].tolist(), strict=True))


def estimate_usage(
    system: System,
    entries: Entries,
    faint: float,
    *,
    startup: float = 1.0,
    calls: int = 1,
    imported: Entries | None = None,
) -> Usage:
    """`startup` is the share of runs that are the first of their process, and so pay for imports.

    `imported` adds runs that only import a module, by its top-level code.
    """
    weights, loaded = weights_of(system, entries), weights_of(system, imported or {})
    reach = ReachGraph(system, weights)
    called, caller = _usage_by_calls(system, reach, weights)
    np.add.at(loaded, np.asarray(system.top_level, dtype=np.intp), weights)
    on_import, importer = _usage_by_imports(system, loaded, called * system.is_top_level)

    running = np.minimum(np.where(system.is_top_level, weights, called), 1.0)
    running = in_any_of(calls, running)
    total = np.minimum(np.maximum(running, startup * on_import), 1.0)
    reached_from = np.where((running > 0) | (caller >= 0), caller, importer)
    reached_from[system.is_top_level & (weights > 0)] = -1
    return with_faint_usage(system, total, running, reached_from, reach, faint)


def in_any_of(calls: int, chance: Floats) -> Floats:
    """`1 - (1 - chance) ^ calls`, as a series that keeps the digits of a small chance."""
    missed = np.maximum(1 - chance, 0.0)
    return chance * sum(missed**before for before in range(calls))


def breadth_of(system: System, functions: Sequence[int]) -> Floats:
    """For each, how many functions one call of it reaches by likeliest paths, itself too."""
    graph = system.run_graph
    breadth = np.zeros(len(functions))
    for reach in graph.paths.from_each(graph.start_of[list(functions)]):
        breadth += np.bincount(reach.row, reach.chance, len(functions))
    return breadth


def with_faint_usage(
    system: System,
    total: Floats,
    running: Floats,
    reached_from: Indices,
    reach: ReachGraph,
    faint: float,
) -> Usage:
    """Any call graph misses calls, so no code may look perfectly safe for being unreached."""
    unreached = total == 0
    return Usage(
        total=np.where(unreached, faint, total),
        running=np.where(unreached & ~system.is_top_level, faint, running),
        unreached=unreached,
        reached_from=reached_from,
        reach=reach,
    )


def weights_of(system: System, entries: Entries) -> Floats:
    weights = np.zeros(system.size)
    weights[list(entries)] = list(entries.values())
    return weights


def _usage_by_calls(system: System, reach: ReachGraph, weights: Floats) -> tuple[Floats, Indices]:
    graph = system.run_graph
    at_starts = np.zeros(graph.paths.size)
    at_starts[graph.start_of] = weights
    chance, before = _weighted_reach(graph.paths, reach.from_each, at_starts)
    # A call that is negligible in any one run, as to start-up code, has all of its caller's runs.
    rare, behind = system.chances <= NEGLIGIBLE, np.zeros(graph.paths.size)
    flows = chance[graph.start_of[system.callers[rare]]] * system.chances[rare]
    np.maximum.at(behind, system.callees[rare], flows)
    if behind.any():
        chance = np.maximum(chance, graph.paths.from_any(behind)[0])
    return chance[: graph.size], np.where(before < 0, -1, graph.function_of[before])[: graph.size]


def _usage_by_imports(system: System, loaded: Floats, late: Floats) -> tuple[Floats, Indices]:
    """`loaded` modules are those of the entries, and `late` ones are imported during the run."""
    kept = np.array([not link.script_only for link in system.links], dtype=bool)
    paths = PathGraph(system.size, system.callers[kept], system.callees[kept], system.chances[kept])
    first, _ = _weighted_reach(paths, paths.from_each, loaded)
    later, before = paths.from_any(np.maximum(late, loaded))
    return np.maximum(first, later), before


def _weighted_reach(
    paths: PathGraph, from_each: Callable[[Indices], Iterator[Reach]], weights: Floats
) -> tuple[Floats, Indices]:
    sources = np.flatnonzero(weights)
    total = np.zeros(paths.size)
    for reach in from_each(sources):
        total += np.bincount(reach.node, weights[sources[reach.row]] * reach.chance, paths.size)
    # Where every path is negligible, the likeliest of them still counts.
    best, before = paths.from_any(weights)
    return np.where(best > total * (1 + 1e-9), best, total), before
