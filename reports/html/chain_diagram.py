"""A chain as a diagram. Most pairs of components are linked, so only the busiest are drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from reports.figures import number_text
from reports.html.diagram import Arrow, Box, Drawing, draw

_END = "END"
_ALL_LINKS_UP_TO = 9
_LINKS_PER_BOX = 1.15
_LIKELY_START = 0.2
PAGE = 1190, 1000
"""The room for a diagram on a desktop screen, in pixels."""

Pair = tuple[int, int]
Room = tuple[int, int]


class Outsider(NamedTuple):
    """A service. It is no state of the chain, so its lines have no chances."""

    box: Box
    callers: Sequence[str]


@dataclass(frozen=True)
class ChainDiagram:
    drawing: Drawing
    links_drawn: int
    links: int
    traffic_drawn: float
    """The share of all moves that follow a line that is drawn."""
    outsiders: int = 0


def chain_diagram(
    chain: Mapping[str, Any],
    boxes: Mapping[str, Box],
    visits: Mapping[str, float],
    room: Room = PAGE,
    outsiders: Sequence[Outsider] = (),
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
    starts = [pair for pair, chance in chances.items() if not pair[0] and chance >= _LIKELY_START]
    drawn = _busiest(traffic, starts, len(names))
    most = max(traffic.values(), default=0.0) or 1.0
    arrows = [_arrow(pair, chances, names, traffic[min(pair), max(pair)] / most) for pair in drawn]
    arrows += [
        Arrow(place[caller], index, tip=f"{caller} calls {box.title}", style="outside")
        for index, (box, callers) in enumerate(outsiders, len(names))
        for caller in callers
    ]
    every = [Box(names[0], style="terminal"), *boxes.values(), *(each.box for each in outsiders)]
    return ChainDiagram(
        _most_legible(every, arrows, room),
        len(drawn),
        len(traffic),
        sum(traffic[min(pair), max(pair)] for pair in drawn) / (1 + sum(visits.values())),
        len(outsiders),
    )


def shrinkage(drawing: Drawing, room: Room) -> float:
    return max(drawing.view[2] / room[0], drawing.view[3] / room[1])


def _most_legible(boxes: Sequence[Box], arrows: Sequence[Arrow], room: Room) -> Drawing:
    """Downwards if that fits the room, or else in the direction that has to shrink least."""
    down = draw(boxes, arrows)
    if shrinkage(down, room) <= 1:
        return down
    return min(down, draw(boxes, arrows, across=True), key=lambda d: shrinkage(d, room))


def _busiest(traffic: Mapping[Pair, float], starts: Sequence[Pair], size: int) -> list[Pair]:
    """The busiest tree that spans the boxes, grown from `starts`, and then the next busiest.

    Each pair is turned to point away from the start, which gives the diagram its layers.
    """
    ranked = sorted(traffic, key=lambda pair: -traffic[pair])
    depth, tree = {0: 0} | {box: 1 for _, box in starts}, list(starts)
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
    tip = "; ".join(f"{names[a]} to {names[b]}: {number_text(chances[a, b])}" for a, b in ways)
    return Arrow(*ways[0], labels[0], "".join(labels[1:]), busy**0.5, tip)


def _chance_text(chance: float) -> str:
    if chance < 0.005:
        return "<0.01"
    return ">0.99" if 0.995 <= chance < 1 else f"{chance:.2f}"
