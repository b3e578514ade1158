"""Where runs start and what they reach: estimated from the source, or counted in traces."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from archextract.entries.entry import Entry
from archextract.entries.find import find_entries, normalised
from archextract.program import Program
from archrel.analysis.links import CallGraph, Origin
from archrel.analysis.names import FunctionNames
from archrel.evidence.traces import TracedUsage
from archrel.settings.schema import Settings
from reliability.prediction.paths import PathGraph
from reliability.prediction.system import Link, System
from reliability.prediction.usage import Usage, breadth_of, estimate_usage, with_faint_usage


@dataclass(frozen=True)
class Runs:
    graph: CallGraph
    entries: Sequence[Entry]
    usage: Usage
    startup: float = 1.0

    @property
    def weights(self) -> dict[int, float]:
        return {entry.function: entry.weight for entry in self.entries}


def estimated_runs(program: Program, graph: CallGraph, settings: Settings) -> Runs:
    entries = entries_of(program, graph.system, settings)
    startup = startup_share(entries, settings)
    weights = {entry.function: entry.weight for entry in entries}
    usage = estimate_usage(graph.system, weights, settings.assumptions.faint_usage, startup=startup)
    return Runs(graph, entries, usage, startup)


def startup_share(entries: Sequence[Entry], settings: Settings) -> float:
    """The share of runs in which the imports run. A library is imported once for many calls."""
    is_library = any(entry.kind == "api" for entry in entries)
    return settings.assumptions.library_startup if is_library else 1.0


def entries_of(program: Program, system: System, settings: Settings) -> list[Entry]:
    return named_entries(program, settings) or find_entries(
        program, lambda functions: breadth_of(system, functions).tolist(), settings.frameworks
    )


def named_entries(program: Program, settings: Settings) -> list[Entry]:
    named = settings.entry
    weights = named if isinstance(named, Mapping) else dict.fromkeys(named, 1.0)
    names = FunctionNames(program)
    return normalised(
        Entry(names.one(name, "Entry point"), weight, "named", "named by you")
        for name, weight in weights.items()
    )


def traced_runs(static: CallGraph, traced: TracedUsage, faint: float) -> Runs:
    """A test may call in several times, so here the entries' weights can sum to more than 1."""
    graph = _traced_graph(static, traced)
    system = graph.system
    total, starts = np.zeros(system.size), np.zeros(system.size)
    total[[f for f in traced.on_import if system.is_top_level[f]]] = 1.0
    total[list(traced.reached)] = np.array(list(traced.reached.values())) / traced.runs
    # `python -m` imports the package before it starts the program, which is not a second run.
    started = {f: n for f, n in traced.starts.items() if f not in traced.only_on_import}
    started = started or dict(traced.starts)
    starts[list(started)] = np.array(list(started.values())) / traced.runs
    running = total.copy()
    running[list(traced.only_on_import)] = 0.0
    paths = PathGraph(system.size, system.callers, system.callees, system.chances)
    usage = with_faint_usage(system, total, running, paths.from_any(starts)[1], faint)
    entries = [
        Entry(function, count / traced.runs, "traced", "called in the trace")
        for function, count in started.items()
    ]
    return Runs(graph, entries, usage)


def _traced_graph(static: CallGraph, traced: TracedUsage) -> CallGraph:
    """The calls that were seen. The source still supplies handlers, and the calls of unrun code."""
    system = static.system
    written = {
        (link.caller, link.callee): (link, origin)
        for link, origin in zip(system.links, static.origins, strict=True)
    }
    pairs = {
        pair: known
        for pair, known in written.items()
        if pair[0] not in traced.reached or system.is_top_level[pair[1]]
    }
    for (caller, callee), count in traced.calls.items():
        if not count and (caller, callee) in pairs:
            continue
        chance = count / traced.reached[caller] if count else 0.0
        link, origin = written.get((caller, callee), (None, None))
        passes, sites = (link.passes, link.sites or 1.0) if link else (None, 1.0)
        pairs[caller, callee] = (
            Link(
                caller,
                callee,
                chance,
                chance,
                sites,
                passes,
                becomes=link.becomes if link else None,
            ),
            Origin(origin.line if origin else 0, "traced", (caller, callee) in traced.indirect),
        )
    ordered = [pairs[pair] for pair in sorted(pairs)]
    return CallGraph(
        replace(system, links=[link for link, _ in ordered]), [origin for _, origin in ordered]
    )
