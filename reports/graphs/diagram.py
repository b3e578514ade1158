"""A directed graph to export, whatever it shows and whichever format it takes."""

from msgspec import Struct

Value = str | int | float | bool | tuple[str, ...]


class Node(Struct, frozen=True):
    id: str
    """Unique, and meaningful to a reader."""
    label: str
    """What a drawing shows. It may have several lines."""
    data: dict[str, Value] = {}


class Link(Struct, frozen=True):
    source: int
    target: int
    weight: int = 1
    label: str = ""
    dashed: bool = False
    data: dict[str, Value] = {}


class Diagram(Struct, frozen=True):
    subject: str
    """`calls`, `modules`, `components` or `cfg`."""
    title: str
    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
