"""A diagram as JSON, in the node-link form that networkx and D3 read."""

import json

from reports.graphs.diagram import Diagram

FORMAT_VERSION = 1


def as_json(diagram: Diagram) -> str:
    ids = [node.id for node in diagram.nodes]
    document = {
        "format_version": FORMAT_VERSION,
        "directed": True,
        # Two blocks can be joined by several outcomes.
        "multigraph": diagram.subject == "cfg",
        "graph": {"of": diagram.subject, "title": diagram.title},
        "nodes": [{"id": node.id, **node.data} for node in diagram.nodes],
        "edges": [
            {"source": ids[link.source], "target": ids[link.target], "weight": link.weight}
            | link.data
            for link in diagram.links
        ],
    }
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"
