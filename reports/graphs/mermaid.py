"""A diagram as a Mermaid flowchart."""

import re

from reports.graphs.diagram import Diagram, Link
from reports.graphs.layout import printable_lines

# Mermaid reads a label as Markdown with HTML, so only what is inert in both stays as it is: an
# underscore within a word, and a space, dot or hyphen after one.
_ACTIVE = re.compile(r"[^\w,/() .-]|(?<![^\W_])_|_(?![^\W_])|(?<!\S)[ .-]|(?<=\d)[.)]")


def as_mermaid(diagram: Diagram) -> str:
    lines = [
        f"flowchart {'LR' if diagram.subject == 'calls' else 'TB'}",
        *(f"  n{index}[{_quote(node.label)}]" for index, node in enumerate(diagram.nodes)),
        *map(_link, diagram.links),
    ]
    return "\n".join(lines) + "\n"


def _link(link: Link) -> str:
    label = f"|{_quote(link.label)}|" if link.label else ""
    return f"  n{link.source} {'-.->' if link.dashed else '-->'}{label} n{link.target}"


def _quote(text: str) -> str:
    lines = printable_lines(text).split("\n")
    escaped = (_ACTIVE.sub(lambda found: f"#{ord(found[0])};", line) for line in lines)
    return '"' + "<br>".join(escaped) + '"'
