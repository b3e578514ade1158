"""The task on one function: its control-flow graph and its basis paths."""

from collections import Counter
from collections.abc import Iterator

from reliability.result import WorkedStep
from reports.exercise.material import FlowGraph
from reports.exercise.task import Question, Task
from reports.html.diagram import Arrow, Box, draw

_OUTCOMES = {"next": "next item", "done": "no more items"}


def flow_task(graph: FlowGraph) -> Task:
    listing, nodes, edges = graph.listing, len(graph.nodes), len(graph.edges)
    decisions = sum(ways - 1 for ways in Counter(edge[0] for edge in graph.edges).values())
    counted = "`if`, `elif` and loop"
    if not graph.is_plain:
        counted = "`if`, `elif`, `case`, loop, `and`, `or` and conditional expression"
    boxes = [Box(_name(n), _lines(graph, n)) for n in range(nodes - 1)]
    arrows = [Arrow(a, b, _OUTCOMES.get(label, label)) for a, b, label in graph.edges]
    return Task(
        f"The control flow of {listing.name}",
        f"Take each {counted} as one decision. A call is one step, and does not raise.",
        (
            Question(
                "Draw the control-flow graph, with a node for each stretch of straight code, and "
                "one exit. Label the nodes with their lines.",
                (
                    WorkedStep(
                        "", "Splitting a node adds a node and an edge, and is just as right."
                    ),
                ),
                room=min(2 * nodes, 18),
                drawing=draw([*boxes, Box("exit", style="terminal")], arrows),
            ),
            Question(
                "Find its cyclomatic complexity in two ways: from the edges and nodes, and from "
                "the decisions.",
                (
                    WorkedStep(
                        "",
                        "",
                        (
                            f"edges - nodes + 2 = {edges} - {nodes} + 2 = {edges - nodes + 2}",
                            f"decisions + 1 = {decisions} + 1 = {decisions + 1}",
                        ),
                    ),
                ),
                room=2,
            ),
            Question(
                "List a set of basis paths, with the outcome of each decision on the way.",
                (
                    WorkedStep(
                        "",
                        "Each path takes an edge that none before it took, so none is a "
                        "combination of the others. Any such set of this size is right. A test for "
                        "each covers every edge, where an input for it exists.",
                        tuple(_paths(graph)),
                    ),
                ),
                room=len(graph.paths) + 1,
            ),
        ),
        (listing,),
    )


def _paths(graph: FlowGraph) -> Iterator[str]:
    for number, path in enumerate(graph.paths, start=1):
        steps = [
            _name(node) + f" ({_OUTCOMES.get(label, label)})" * bool(label)
            for node, _, label in path
        ]
        yield f"Path {number}: {' -> '.join(steps)} -> exit"


def _name(node: int) -> str:
    return f"N{node + 1}"


def _lines(graph: FlowGraph, node: int) -> str:
    first, last = graph.nodes[node]
    while last > first and not graph.listing.lines[last].strip():
        last -= 1
    return f"line {first}" if first == last else f"lines {first} to {last}"
