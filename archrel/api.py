"""The functions that `archrel` offers to programs."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from archrel.errors import ArchrelError, as_archrel_error
from archrel.isolation import check_packages
from archrel.solving.api import solve

if TYPE_CHECKING:
    import networkx as nx

    from reports.analysis.result import Analysis

__all__ = ["ArchrelError", "analyze", "call_graph", "solve"]


def analyze(path: str | os.PathLike[str], **settings: Any) -> "Analysis":
    """What `archrel analyze` finds, with the fields of its JSON as attributes.

    Keyword arguments are settings, and win over the project's own. No report is written.
    """
    check_packages()
    with as_archrel_error():
        from archrel.caching.snapshot import open_project
        from archrel.settings.loading import load_settings

        with open_project(Path(path), load_settings(Path(path), settings)) as snapshot:
            return snapshot.analysis


def call_graph(analysis: "Analysis") -> "nx.DiGraph[str]":
    """The calls of a result of `analyze`, imports included, as a graph of function ids.

    A node has the fields of its function and its `component`, and an edge those of its call.
    """
    import networkx as nx
    from msgspec.structs import asdict

    from reports.analysis.result import Analysis

    if not isinstance(analysis, Analysis):
        raise ArchrelError(
            f"call_graph takes the result of archrel.analyze, not a {type(analysis).__name__}."
        )
    homes = {module.path: module.component for module in analysis.modules}
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(
        (function.id, asdict(function) | {"component": homes[function.path]})
        for function in analysis.functions
    )
    # A module may make a call both on import and as a script. The likelier one is added last.
    calls = sorted((c for c in analysis.calls if c.resolution != "around"), key=lambda c: c.chance)
    graph.add_edges_from((call.caller, call.callee, asdict(call)) for call in calls)
    return graph
