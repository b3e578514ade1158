"""A diagram as Graphviz's DOT, and drawn from that as SVG."""

from reports.graphs.diagram import Diagram, Link, Node
from reports.graphs.layout import lay_out, quote

MOST_LAYERED_LINKS = 400
"""Beyond this, a layered drawing takes minutes, so the nodes are placed by forces."""
MOST_DRAWN_LINKS = 10_000


def as_dot(diagram: Diagram) -> str:
    is_code = diagram.subject == "cfg"
    lines = [
        f"digraph {diagram.subject} {{",
        f"  graph [label={quote(diagram.title)}, labelloc=t, fontname=Helvetica,"
        f" rankdir={'LR' if diagram.subject == 'calls' else 'TB'}];",
        '  node [shape=box, style="rounded,filled", fillcolor="#eef3fa", color="#5b6b82",'
        f" fontname={'Courier' if is_code else 'Helvetica'}, fontsize=11];",
        '  edge [color="#5b6b82", fontname=Helvetica, fontsize=9, arrowsize=0.7];',
        *(_node(index, node, is_code) for index, node in enumerate(diagram.nodes)),
        *map(_link, diagram.links),
        "}",
    ]
    return "\n".join(lines) + "\n"


def as_svg(diagram: Diagram) -> str:
    if len(diagram.links) <= MOST_LAYERED_LINKS:
        return lay_out(as_dot(diagram))
    # The Graphviz at hand takes minutes to push nodes apart, so it scales the drawing up instead.
    by_forces = "{\n  graph [overlap=scale, repulsiveforce=2, outputorder=edgesfirst];"
    return lay_out(as_dot(diagram).replace("{", by_forces, 1), engine="sfdp")


def _node(index: int, node: Node, is_code: bool) -> str:
    # A DOT identifier cannot spell every name, so the names stand in the labels.
    if is_code:
        left_aligned = "".join(quote(line)[1:-1] + "\\l" for line in node.label.split("\n"))
        return f'  n{index} [label="{left_aligned}"];'
    return f"  n{index} [label={quote(node.label)}];"


def _link(link: Link) -> str:
    attributes = [f"label={quote(link.label)}"] if link.label else []
    attributes += ["style=dashed"] if link.dashed else []
    # Edges against the layers must not decide them.
    attributes += ['color="#c0392b"', "constraint=false"] if link.data.get("cut") else []
    listed = f" [{', '.join(attributes)}]" if attributes else ""
    return f"  n{link.source} -> n{link.target}{listed};"
