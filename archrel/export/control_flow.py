"""The diagram of one function's control flow."""

import textwrap
from collections.abc import Sequence

from archextract.facts import ENTRY_BLOCK, EXIT_BLOCK, Block, Edge
from archextract.program import Program
from archextract.sources.decoding import decode_source
from reports.graphs.diagram import Diagram, Link, Node

_SHOWN_LINES = 6
_SHOWN_COLUMNS = 64


def control_flow_diagram(program: Program, index: int) -> Diagram:
    function = program.functions[index]
    file = program.project.folder / program.project.modules[function.module].path
    source = decode_source(file.read_bytes()).split("\n")
    control = function.facts.control
    return Diagram(
        "cfg",
        f"Control flow of {function.id}",
        tuple(_block(number, block, source) for number, block in enumerate(control.blocks)),
        tuple(map(_edge, control.edges)),
    )


def _block(number: int, block: Block, source: Sequence[str]) -> Node:
    name = {ENTRY_BLOCK: "entry", EXIT_BLOCK: "exit"}.get(number, f"block {number}")
    lines = [f"{name}, chance {block.chance:.3g}"]
    if number != EXIT_BLOCK:
        lines += _excerpt(source, block.first_line, block.last_line)
    return Node(
        name,
        label="\n".join(lines),
        data={
            "first_line": block.first_line,
            "last_line": block.last_line,
            "chance": float(block.chance),
        },
    )


def _excerpt(source: Sequence[str], first: int, last: int) -> list[str]:
    code = textwrap.dedent("\n".join(source[first - 1 : last]).expandtabs(4)).split("\n")
    lines = [
        f"{number}  {line[:_SHOWN_COLUMNS]}{'...' * (len(line) > _SHOWN_COLUMNS)}"
        for number, line in enumerate(code, start=first)
        if line.strip()
    ]
    if len(lines) > _SHOWN_LINES:
        lines[_SHOWN_LINES // 2 : -2] = ["..."]
    return lines


def _edge(edge: Edge) -> Link:
    label = f"{edge.label} {edge.chance:.3g}".strip() if edge.chance < 1 else edge.label
    return Link(
        edge.source,
        edge.target,
        label=label,
        data={"label": edge.label, "chance": float(edge.chance)},
    )
