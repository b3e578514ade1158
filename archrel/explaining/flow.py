"""A function's source with the chance of each line, and its basis paths."""

import math
from collections import Counter
from collections.abc import Iterator

from archextract.facts import EXIT_BLOCK, ControlFlow, Edge
from archextract.flow.paths import basis_paths
from archextract.program import Program
from archextract.sources.decoding import decode_source
from reports.explanation.result import BasisPath, Decision, Flow, SourceLine


def flow_of(program: Program, index: int) -> Flow:
    control = program.functions[index].facts.control
    paths = sorted(_paths(control), key=lambda path: -path.chance)
    return Flow(
        len(control.blocks), len(control.edges), tuple(paths), tuple(_own_source(program, index))
    )


def _paths(control: ControlFlow) -> Iterator[BasisPath]:
    ways_out = Counter(edge.source for edge in control.edges)

    def decision(edge: Edge) -> Decision:
        # No test decides these, so they are known by where they lead.
        leads_on = edge.label in ("try", "except")
        source, target = control.blocks[edge.source], control.blocks[edge.target]
        return Decision(
            target.first_line if leads_on else source.last_line, edge.label, edge.chance
        )

    for path in basis_paths(control):
        decisions = tuple(decision(edge) for edge in path if ways_out[edge.source] > 1)
        yield BasisPath(decisions, math.prod(d.chance for d in decisions), decision(path[-1]))


def _own_source(program: Program, index: int) -> Iterator[SourceLine]:
    function = program.functions[index]
    facts, module = function.facts, program.project.modules[function.module]
    source = decode_source((program.project.folder / module.path).read_bytes()).split("\n")
    place = index - program.top_level[function.module]
    inner = {
        line
        for other in module.facts.functions
        if other.parent == place and other.kind == "function"
        for line in range(other.line + 1, other.end_line + 1)
    } - {risk.line for risk in function.risks}
    chances = _line_chances(facts.control)
    for line, text in enumerate(source[facts.line - 1 : facts.end_line], start=facts.line):
        if text.strip() and line not in inner:
            yield SourceLine(line, text.rstrip(), chances.get(line))


def _line_chances(control: ControlFlow) -> dict[int, float]:
    """Of several blocks on one line, as in `a or b`, the likeliest is its statement's."""
    chances: dict[int, float] = {}
    for number, block in enumerate(control.blocks):
        if number != EXIT_BLOCK:
            for line in range(block.first_line, block.last_line + 1):
                chances[line] = max(block.chance, chances.get(line, 0.0))
    return chances
