"""Curves as an SVG image that stands alone or inside a page."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, tostring

from reliability.result import Curves, Series
from reports.text import printable

# Okabe and Ito's palette, which colour-blind readers can tell apart; dashes help in print.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_DASHES = ("none", "8 4", "2 4", "10 3 2 3")
_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 720, 100, 690, 30, 310
_LINE_HEIGHT = 20
_MOST_SERIES = 12


@dataclass(frozen=True)
class _Axis:
    ticks: list[float]
    decimals: int
    start: float
    end: float

    def position(self, value: float) -> float:
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(self.start + share * (self.end - self.start), 1)

    def label(self, tick: float) -> str:
        text = f"{tick:.{self.decimals}f}"
        return min(text, f"{tick:.15g}", key=len) if len(text) > 9 else text


def plot(curves: Curves) -> str:
    """Draws the series that have the first one's unit. Equal series share a line."""
    unit = curves.series[0].unit
    lines = _distinct([series for series in curves.series if series.unit == unit])[:_MOST_SERIES]
    x = _axis(curves.values, _LEFT, _RIGHT)
    y = _axis([v for same in lines for v in same[0].values if v is not None], _BOTTOM, _TOP)
    legend_top = _BOTTOM + 68
    svg = Element(
        "svg",
        {"font-family": "system-ui, sans-serif", "font-size": "13"},
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {_WIDTH} {legend_top + _LINE_HEIGHT * len(lines)}",
        role="img",
        fill="currentColor",
    )
    _add(svg, "title", f"{unit.capitalize()} against {curves.parameter}")
    for tick in y.ticks:
        at = y.position(tick)
        _add(svg, "path", d=f"M{_LEFT} {at}H{_RIGHT}", stroke="currentColor", opacity=0.15)
        _add(svg, "text", y.label(tick), x=_LEFT - 8, y=at + 4, text_anchor="end")
    for tick in x.ticks:
        _add(svg, "text", x.label(tick), x=x.position(tick), y=_BOTTOM + 20, text_anchor="middle")
    _add(svg, "text", unit.capitalize(), x=_LEFT, y=_TOP - 14, font_weight=600)
    middle = (_LEFT + _RIGHT) / 2
    _add(
        svg,
        "text",
        curves.parameter,
        x=middle,
        y=_BOTTOM + 42,
        text_anchor="middle",
        font_weight=600,
    )
    for number, same in enumerate(lines):
        pairs = sorted(
            (a, b) for a, b in zip(curves.values, same[0].values, strict=True) if b is not None
        )
        points = [(x.position(a), y.position(b)) for a, b in pairs]
        label = f"{same[0].name}: {', '.join(series.id for series in same)}"
        _draw(svg, number, points, label, legend_top + _LINE_HEIGHT * number)
    return tostring(svg, encoding="unicode") + "\n"


def _draw(
    svg: Element, number: int, points: list[tuple[float, float]], label: str, legend_at: int
) -> None:
    colour, dash = _COLOURS[number % len(_COLOURS)], _DASHES[number % len(_DASHES)]
    line = _add(svg, "g", fill="none", stroke=colour, stroke_width=2, stroke_dasharray=dash)
    _add(line, "polyline", points=" ".join(f"{a},{b}" for a, b in points))
    _add(line, "path", d=f"M{_LEFT} {legend_at - 4}h32")
    for a, b in points if len(points) <= 25 else ():
        _add(svg, "circle", cx=a, cy=b, r=2.5, fill=colour)
    _add(svg, "text", label, x=_LEFT + 40, y=legend_at)


def _distinct(all_series: Sequence[Series]) -> list[list[Series]]:
    groups: dict[tuple[str, ...], list[Series]] = {}
    for series in all_series:
        key = tuple("" if value is None else f"{value:.12e}" for value in series.values)
        groups.setdefault(key, []).append(series)
    return list(groups.values())


def _axis(values: Sequence[float], start: float, end: float) -> _Axis:
    low, high = min(values), max(values)
    if high - low <= 1e-14 * high or high < 1e-290:
        low, high = low * 0.99, high or 1.0
        high = max(high, 1e-290)
    power = math.floor(math.log10((high - low) / 6))
    step = next(m * 10.0**power for m in (1, 2, 5, 10) if (high - low) / (m * 10.0**power) <= 6.001)
    first, last = math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6)
    decimals = max(-math.floor(math.log10(step) + 1e-9), 0)
    return _Axis([i * step for i in range(first, last + 1)], decimals, start, end)


def _add(parent: Element, tag: str, text: str = "", **attributes: object) -> Element:
    names = {name.replace("_", "-"): str(value) for name, value in attributes.items()}
    element = SubElement(parent, tag, names)
    element.text = printable(text)
    return element
