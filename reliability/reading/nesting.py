"""Puts named parts that contain each other in an order in which they can be evaluated."""

from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter

from reliability.reading.reader import Reader


def innermost_first(
    reader: Reader, contents: Mapping[str, Iterable[str]], section: str, what: str
) -> list[str]:
    """The keys of `contents`, each after all that it contains. Each cycle is a problem."""
    graph = {name: [m for m in members if m in contents] for name, members in contents.items()}
    for _ in range(20):
        try:
            return list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            route = " -> ".join(cycle if len(cycle) < 12 else [*cycle[:9], "...", cycle[-1]])
            reader.complain((section, cycle[0]), f"the {what} contains itself: {route}.")
            graph[cycle[0]] = [member for member in graph[cycle[0]] if member != cycle[1]]
    return list(contents)
