"""A chain as a diagram. Most pairs of components are linked, so only the busiest are drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from reports.html.diagram import Arrow, Box, Drawing, draw

_END = "END"
_ALL_LINKS_UP_TO = 10
_LINKS_PER_BOX = 1.25

Pair = tuple[int, int]


@dataclass(frozen=True)
class ChainDiagram:
    drawing: Drawing
    links_drawn: int
    links: int
    traffic_drawn: float
    """The share of all moves that follow a line that is drawn."""


def chain_diagram(
    chain: Mapping[str, Any], boxes: Mapping[str, Box], visits: Mapping[str, float]
) -> ChainDiagram:
    """`boxes` holds the components to draw. One more box stands for a run's start and end."""
    names = ["Start and end", *boxes]
    place = {_END: 0} | {name: i for i, name in enumerate(boxes, 1)}
    chances: dict[Pair, float] = {}
    traffic: dict[Pair, float] = {}
    rows: list[tuple[int | None, float, Mapping[str, float]]] = [(0, 1.0, chain["start"])]
    rows += [(place.get(n), visits[n], row) for n, row in chain["transitions"].items()]
    for source, visited, row in rows:
        for name, chance in row.items():
            if source is not None and name in place:
                chances[source, place[name]] = chance
                pair = min(source, place[name]), max(source, place[name])
                traffic[pair] = traffic.get(pair, 0.0) + visited * chance
    drawn = _busiest(traffic, len(names))
    most = max(traffic.values(), default=0.0) or 1.0
    arrows = [_arrow(pair, chances, names, traffic[min(pair), max(pair)] / most) for pair in drawn]
    return ChainDiagram(
        draw([Box(names[0], style="terminal"), *boxes.values()], arrows),
        len(drawn),
        len(traffic),
        sum(traffic[min(pair), max(pair)] for pair in drawn) / (1 + sum(visits.values())),
    )


def _busiest(traffic: Mapping[Pair, float], size: int) -> list[Pair]:
    """The busiest tree that spans the boxes, grown from the start, and then the next busiest.

    Each pair is turned to point away from the start, which gives the diagram its layers.
    """
    ranked = sorted(traffic, key=lambda pair: -traffic[pair])
    depth, tree = {0: 0}, []
    while pair := next((p for p in ranked if (p[0] in depth) != (p[1] in depth)), None):
        near, far = pair if pair[0] in depth else pair[::-1]
        depth[far] = depth[near] + 1
        tree.append(pair)
    room = max(_ALL_LINKS_UP_TO, round(_LINKS_PER_BOX * size))
    chosen = list(dict.fromkeys([*tree, *ranked]))[:room]
    return [(a, b) if depth.get(a, size) <= depth.get(b, size) else (b, a) for a, b in chosen]


def _arrow(pair: Pair, chances: Mapping[Pair, float], names: Sequence[str], busy: float) -> Arrow:
    ways = [way for way in dict.fromkeys([pair, (pair[1], pair[0])]) if way in chances]
    labels = [_chance_text(chances[way]) for way in ways]
    tip = "; ".join(f"{names[a]} to {names[b]}: {chances[a, b]:.3g}" for a, b in ways)
    return Arrow(*ways[0], labels[0], "".join(labels[1:]), busy**0.5, tip)


def _chance_text(chance: float) -> str:
    if chance < 0.005:
        return "<0.01"
    return ">0.99" if 0.995 <= chance < 1 else f"{chance:.2f}"
