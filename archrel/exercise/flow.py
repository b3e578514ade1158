"""Chooses a function whose control-flow graph can be drawn by hand, and simplifies that graph."""

import re
from collections import Counter
from collections.abc import Iterator

from msgspec.structs import replace

from archextract.facts import ENTRY_BLOCK, EXIT_BLOCK, ControlFlow, Edge
from archextract.flow.paths import basis_paths
from archrel.exercise.choosing import MOST_LINES, Sources, dealt
from reports.analysis.study import Study
from reports.exercise.material import FlowGraph, Listing

_PATHS, _BEST_PATHS, _BEST_LINES = range(2, 8), range(3, 6), 24
_ENOUGH_CANDIDATES = 200
_DECISION = re.compile(r"\s*(if|elif|while|for|async for)\b")


def choose_flow(study: Study, sources: Sources, seed: int) -> FlowGraph | None:
    """Short functions with a few decisions, each a statement of its own, are preferred."""
    best: list[FlowGraph] = []
    others: list[FlowGraph] = []
    for graph in _candidates(study, sources):
        is_good = len(graph.paths) in _BEST_PATHS and len(graph.listing.lines) <= _BEST_LINES
        (best if is_good and graph.is_plain else others).append(graph)
        if len(best) == _ENOUGH_CANDIDATES:
            break
    candidates = best if len(best) > 1 else [*best, *others]
    return dealt(candidates, seed) if candidates else None


def _candidates(study: Study, sources: Sources) -> Iterator[FlowGraph]:
    """The functions that runs use most come first."""
    program, results = study.program, study.analysis.functions
    outer = {(function.module, function.facts.parent) for function in program.functions}
    for index in sorted(range(len(results)), key=lambda i: -results[i].usage):
        function = program.functions[index]
        facts = function.facts
        has_inner = (function.module, index - program.top_level[function.module]) in outer
        is_short = facts.end_line - facts.line < MOST_LINES
        if facts.kind != "function" or facts.regions or has_inner or not is_short:
            continue
        if len(basis_paths(facts.control)) in _PATHS and (listing := sources.listing(index)):
            graph = textbook_graph(facts.control, listing)
            if len(graph.edges) - len(graph.nodes) + 2 == len(graph.paths):
                yield graph


def textbook_graph(control: ControlFlow, listing: Listing) -> FlowGraph:
    """A node for each stretch of straight code, in the order of the source; the exit is last."""
    spans = {n: (block.first_line, block.last_line) for n, block in enumerate(control.blocks)}
    edges = list(control.edges)
    while straight := _straight_edge(edges):
        gone = spans.pop(straight.target)
        spans[straight.source] = spans[straight.source][0], max(gone[1], spans[straight.source][1])
        edges = [
            replace(edge, source=straight.source) if edge.source == straight.target else edge
            for edge in edges
            if edge is not straight
        ]
    edges = _without_loop_entries(edges, spans)
    used = {end for edge in edges for end in (edge.source, edge.target)}
    order = sorted(used, key=lambda n: (n == EXIT_BLOCK, n != ENTRY_BLOCK, spans[n][0], n))
    number = {block: position for position, block in enumerate(order)}
    paths = basis_paths(replace(control, edges=tuple(edges)))
    decisions = sum(1 for line in listing.lines.values() if _DECISION.match(line))
    lines = [line for n in order[:-1] for line in range(spans[n][0], spans[n][1] + 1)]
    ways_out = Counter(edge.source for edge in edges)
    steps = {
        e: (number[e.source], number[e.target], e.label * (ways_out[e.source] > 1)) for e in edges
    }
    return FlowGraph(
        listing,
        nodes=tuple(spans[block] for block in order),
        edges=tuple(sorted(steps.values())),
        paths=tuple(tuple(steps[edge] for edge in path) for path in paths),
        is_plain=decisions + 1 == len(paths) and len(lines) == len(set(lines)),
    )


def _straight_edge(edges: list[Edge]) -> Edge | None:
    """The only way out of its source, and the only way into its target."""
    leaving, arriving = Counter(e.source for e in edges), Counter(e.target for e in edges)
    return next(
        (
            e
            for e in edges
            if leaving[e.source] == arriving[e.target] == 1 and e.target != EXIT_BLOCK
        ),
        None,
    )


def _without_loop_entries(edges: list[Edge], spans: dict[int, tuple[int, int]]) -> list[Edge]:
    """The block before a loop ends on the loop's first line, which a textbook gives to the loop."""
    leaving = Counter(edge.source for edge in edges)
    for entry in [e for e in edges if leaving[e.source] == 1 and leaving[e.target] > 1]:
        (first, last), head = spans[entry.source], spans[entry.target][0]
        if first < head <= last:
            spans[entry.source] = first, head - 1
        elif first == head and entry.source != ENTRY_BLOCK:
            edges = [
                replace(edge, target=entry.target) if edge.target == entry.source else edge
                for edge in edges
                if edge.source != entry.source
            ]
    return edges
