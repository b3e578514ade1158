"""A diagram as GraphML, for Gephi, yEd, Cytoscape and networkx."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from reports.graphs.diagram import Diagram, Value
from reports.graphs.layout import printable_lines

_TYPES: dict[type, str] = {bool: "boolean", int: "long", float: "double"}


def as_graphml(diagram: Diagram) -> str:
    graph = Element("graph", id=diagram.subject, edgedefault="directed")
    keys: dict[str, Element] = {}
    for index, node in enumerate(diagram.nodes):
        element = SubElement(graph, "node", id=f"n{index}")
        _add_data(element, {"name": node.id, "label": node.label, **node.data}, keys)
    for link in diagram.links:
        element = SubElement(graph, "edge", source=f"n{link.source}", target=f"n{link.target}")
        _add_data(element, {"weight": link.weight, **link.data}, keys)
    root = Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    root.extend([*keys.values(), graph])
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _add_data(element: Element, data: Mapping[str, Value], keys: dict[str, Element]) -> None:
    for name, value in data.items():
        key = f"{element.tag}_{name}"
        if key not in keys:
            kind = _TYPES.get(type(value), "string")
            declaration = {"id": key, "for": element.tag, "attr.name": name, "attr.type": kind}
            keys[key] = Element("key", declaration)
        SubElement(element, "data", key=key).text = _text(value)


def _text(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return printable_lines("\n".join(value) if isinstance(value, tuple) else str(value))
