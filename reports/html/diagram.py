"""Boxes and arrows, placed by Graphviz for the `diagram` macro of parts.html to draw.

Graphviz gets sizes and no text, so the layout does not depend on the fonts of the machine.
"""

import json
import math
from collections.abc import Sequence
from typing import Any

from msgspec import Struct

from reports.graphs.layout import lay_out
from reports.text import printable

_LONGEST_TITLE = 30
_TITLE_LETTER, _DETAIL_LETTER = 8.2, 6.4
"""Widths in pixels, with room for a wide font."""
_MARGIN = 12
_POINTS_PER_INCH = 72

Point = tuple[float, float]


class Box(Struct, frozen=True):
    title: str
    detail: str = ""
    href: str = ""
    style: str = "heat-0"
    """A CSS class: `heat-0` to `heat-4`, `terminal` for where runs start and end, or `outside`."""


class Arrow(Struct, frozen=True):
    """Between two boxes, by index. With a `back_label` it points both ways."""

    source: int
    target: int
    label: str = ""
    back_label: str = ""
    strength: float = 0.0
    """From 0 to 1, for the line's width."""
    tip: str = ""
    style: str = ""


class PlacedBox(Struct, frozen=True):
    box: Box
    title: str
    x: float
    y: float
    width: float
    height: float


class PlacedArrow(Struct, frozen=True):
    arrow: Arrow
    path: str
    heads: str
    label: str
    label_at: Point


class Drawing(Struct, frozen=True):
    view: tuple[float, float, float, float]
    boxes: list[PlacedBox]
    arrows: list[PlacedArrow]


def draw(boxes: Sequence[Box], arrows: Sequence[Arrow], across: bool = False) -> Drawing:
    """Arrows point downwards where they can, or with `across` to the right."""
    laid_out = json.loads(lay_out(_dot(boxes, arrows, across), "json0"))
    *_, width, height = map(float, laid_out["bb"].split(","))
    centres = [_point(node["pos"]) for node in laid_out.get("objects", [])]
    edges = sorted(laid_out.get("edges", []), key=lambda edge: int(edge["id"]))
    return Drawing(
        (
            -_MARGIN,
            -round(height) - _MARGIN,
            round(width) + 2 * _MARGIN,
            round(height) + 2 * _MARGIN,
        ),
        [PlacedBox(b, _title(b), *at, *_size(b)) for b, at in zip(boxes, centres, strict=True)],
        [_placed(a, edge, centres, across) for a, edge in zip(arrows, edges, strict=True)],
    )


def _title(box: Box) -> str:
    title, half = printable(box.title), _LONGEST_TITLE // 2
    return title if len(title) <= _LONGEST_TITLE else f"{title[: half - 1]}…{title[-half:]}"


def _size(box: Box) -> Point:
    letters = sum(1 if letter < "\u2e80" else 1.8 for letter in _title(box))  # CJK is wide
    width = max(letters * _TITLE_LETTER, len(box.detail) * _DETAIL_LETTER, 40) + 20
    return round(width), 42 if box.detail else 32


def _dot(boxes: Sequence[Box], arrows: Sequence[Arrow], across: bool) -> str:
    lines = [
        f"digraph {{ rankdir={'LR' if across else 'TB'}; ranksep=0.36;",
        f"nodesep={0.11 if across else 0.22};",
        'node [shape=box, fixedsize=true, label=""]; edge [arrowsize=0.8];',
    ]
    for i, box in enumerate(boxes):
        width, height = (side / _POINTS_PER_INCH for side in _size(box))
        lines.append(f"{i} [width={width:.3f}, height={height:.3f}];")
    for i, arrow in enumerate(arrows):
        settings = f"id={i}, weight={1 + round(4 * arrow.strength)}"
        if arrow.label:
            width = round(max(len(arrow.label), len(arrow.back_label)) * _DETAIL_LETTER) + 22
            height = 28 if arrow.back_label else 14
            room = f'fixedsize="true" width="{width}" height="{height}" border="0"'
            settings += f", label=<<table {room}><tr><td></td></tr></table>>"
        if arrow.back_label:
            settings += ", dir=both"
        lines.append(f"{arrow.source} -> {arrow.target} [{settings}];")
    return "\n".join([*lines, "}"])


def _point(text: str) -> Point:
    """Graphviz's y points up, and SVG's down."""
    x, y = text.split(",")[-2:]
    return round(float(x), 1), -round(float(y), 1)


def _placed(arrow: Arrow, edge: dict[str, Any], centres: list[Point], across: bool) -> PlacedArrow:
    parts = edge["pos"].split()
    tips = {part[0]: _point(part) for part in parts if part[0] in "se"}
    curve = [_point(part) for part in parts if part[0] not in "se"]
    first, *rest = (f"{x},{y}" for x, y in curve)
    heads = [_head(curve[0 if end == "s" else -1], tip) for end, tip in tips.items()]
    label = arrow.label
    if arrow.back_label:
        signs, axis = ("►◄", 0) if across else ("▼▲", 1)
        forwards = centres[arrow.source][axis] <= centres[arrow.target][axis]
        onward, back = (label, arrow.back_label) if forwards else (arrow.back_label, label)
        label = f"{signs[0]} {onward}\n{signs[1]} {back}"
    return PlacedArrow(
        arrow, f"M{first}C{' '.join(rest)}", "".join(heads), label, _point(edge.get("lp", "0,0"))
    )


def _head(base: Point, tip: Point) -> str:
    (x, y), length = base, math.dist(base, tip) or 1.0
    side_x, side_y = 4 * (y - tip[1]) / length, 4 * (tip[0] - x) / length
    return (
        f"M{tip[0]},{tip[1]}L{x + side_x:.1f},{y + side_y:.1f} {x - side_x:.1f},{y - side_y:.1f}Z"
    )
