"""Where runs start and what they reach: estimated from the source, or counted in traces."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from archextract.entries.around import main_with_hooks, surroundings
from archextract.entries.entry import Entry
from archextract.entries.find import find_entries, kind_of_project
from archextract.program import Program
from archrel.analysis.links import CallGraph, Origin, call_graph, with_surroundings
from archrel.analysis.starts import (
    calls_per_run,
    named_entries,
    startup_share,
    taken_for,
)
from archrel.evidence.traces import TracedUsage
from archrel.settings.schema import Settings
from reliability.prediction.model import CountedUsage, Profile
from reliability.prediction.predict import usage_under
from reliability.prediction.system import Link
from reliability.prediction.usage import Usage, breadth_of


@dataclass(frozen=True)
class Runs:
    graph: CallGraph
    entries: Sequence[Entry]
    profile: Profile


def estimated_runs(program: Program, settings: Settings) -> Runs:
    """Their graph has no handlers yet."""
    found = [entry for entry in program.entries if entry.kind != "named"]
    named = named_entries(program, settings)
    around = surroundings(program, [*found, *named])
    if not named and taken_for(found, settings) == "program":
        around += main_with_hooks(program, found)
    graph = with_surroundings(call_graph(program), program, around)

    def breadth(functions: Sequence[int]) -> list[float]:
        return list(breadth_of(graph.system, functions).tolist())

    entries = named or found
    if kind_of_project(entries) == "library":  # only its entries are weighed by their breadth
        entries = find_entries(program, breadth, settings.frameworks, settings.taken_for)
    weights = {entry.function: entry.weight for entry in entries}
    startup, calls = startup_share(entries, settings), calls_per_run(entries, settings)
    return Runs(graph, entries, Profile(weights, startup, calls=calls))


def estimated_usage(runs: Runs, settings: Settings) -> Usage:
    """It follows from the calls alone, so it need not wait for the risks."""
    return usage_under(runs.graph.system, runs.profile, settings.assumptions.faint_usage)


def traced_runs(static: CallGraph, traced: TracedUsage) -> Runs:
    """A test may call in several times, so here the entries' weights can sum to more than 1."""
    graph = _traced_graph(static, traced)
    total = {f: 1.0 for f in traced.on_import if graph.system.is_top_level[f]}
    total |= {f: count / traced.runs for f, count in traced.reached.items()}
    # `python -m` imports the package before it starts the program, which is not a second run.
    started = {f: n for f, n in traced.starts.items() if f not in traced.only_on_import}
    started = started or dict(traced.starts)
    entries = [
        Entry(function, count / traced.runs, "traced", "called in the trace")
        for function, count in started.items()
    ]
    counted = CountedUsage(total, frozenset(traced.only_on_import))
    return Runs(graph, entries, Profile({e.function: e.weight for e in entries}, counted=counted))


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
