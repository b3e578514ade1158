"""Curves as an SVG image that stands alone or inside a page."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, tostring

from reliability.growth.curves import OBSERVED
from reliability.result import Curves
from reports.solution.curves import merged
from reports.text import printable

# Okabe and Ito's palette, which colour-blind readers can tell apart; dashes help in print.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_DASHES = ("none", "8 4", "2 4", "10 3 2 3")
_TOP, _MARGIN, _LINE_HEIGHT, _LETTER_WIDTH, _SAMPLE = 30, 8, 20, 7.6, 32
_MOST_SERIES, _MOST_STEPS = 12, 6

WIDE, NARROW = 720, 330


@dataclass(frozen=True)
class _Axis:
    ticks: list[float]
    decimals: int

    def share(self, value: float) -> float:
        return (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])

    def label(self, tick: float) -> str:
        text = f"{tick:.{self.decimals}f}"
        return min(text, f"{tick:.15g}", key=len) if len(text) > 9 else text

    @property
    def label_width(self) -> float:
        return _LETTER_WIDTH * max(len(self.label(tick)) for tick in self.ticks)


@dataclass(frozen=True)
class _Frame:
    x: _Axis
    y: _Axis
    left: float
    right: float
    bottom: float

    def across(self, value: float) -> float:
        return round(self.left + self.x.share(value) * (self.right - self.left), 1)

    def up(self, value: float) -> float:
        return round(self.bottom + self.y.share(value) * (_TOP - self.bottom), 1)


def plot(curves: Curves, width: int = WIDE) -> str:
    """Draws the series that have the first one's unit. Equal series share a line."""
    unit = curves.series[0].unit
    lines = merged([series for series in curves.series if series.unit == unit])[:_MOST_SERIES]
    frame = _frame(curves.values, [v for s in lines for v in s.values if v is not None], width)
    svg = Element(
        "svg",
        {"font-family": "system-ui, sans-serif", "font-size": "13"},
        xmlns="http://www.w3.org/2000/svg",
        role="img",
        fill="currentColor",
    )
    _add(svg, "title", f"{unit.capitalize()} against {curves.parameter}")
    _draw_axes(svg, frame, curves.parameter, unit.capitalize())
    legend_at = frame.bottom + 68
    for number, series in enumerate(lines):
        pairs = zip(curves.values, series.values, strict=True)
        points = sorted((frame.across(a), frame.up(b)) for a, b in pairs if b is not None)
        _draw_series(svg, number, points, legend_at - 4, joined=series.id != OBSERVED)
        start = _SAMPLE + 2 * _MARGIN
        for line in textwrap.wrap(series.name, int((width - start) / _LETTER_WIDTH)):
            _add(svg, "text", line, x=start, y=legend_at)
            legend_at += _LINE_HEIGHT
    svg.set("viewBox", f"0 0 {width} {legend_at}")
    return tostring(svg, encoding="unicode") + "\n"


def _frame(across: Sequence[float], up: Sequence[float], width: int) -> _Frame:
    y = _axis(up, _MOST_STEPS)
    for steps in range(_MOST_STEPS, 0, -1):
        x = _axis(across, steps)
        left, right = max(y.label_width + _MARGIN, x.label_width / 2), width - x.label_width / 2
        if (right - left) / (len(x.ticks) - 1) >= x.label_width + _MARGIN:
            break
    return _Frame(x, y, round(left + 2), round(right - 2), _TOP + min(280, width * 2 // 3))


def _draw_axes(svg: Element, frame: _Frame, x_title: str, y_title: str) -> None:
    for tick in frame.y.ticks:
        at = frame.up(tick)
        _add(
            svg, "path", d=f"M{frame.left} {at}H{frame.right}", stroke="currentColor", opacity=0.15
        )
        _add(svg, "text", frame.y.label(tick), x=frame.left - _MARGIN, y=at + 4, text_anchor="end")
    below = _add(svg, "g", text_anchor="middle")
    for tick in frame.x.ticks:
        _add(below, "text", frame.x.label(tick), x=frame.across(tick), y=frame.bottom + 20)
    middle = (frame.left + frame.right) / 2
    _add(below, "text", x_title, x=middle, y=frame.bottom + 42, font_weight=600)
    _add(svg, "text", y_title, x=frame.left, y=_TOP - 14, font_weight=600)


def _draw_series(
    svg: Element, number: int, points: list[tuple[float, float]], legend_at: float, joined: bool
) -> None:
    colour, dash = _COLOURS[number % len(_COLOURS)], _DASHES[number % len(_DASHES)]
    dots = points if len(points) <= 25 else []
    if joined:
        line = _add(svg, "g", fill="none", stroke=colour, stroke_width=2, stroke_dasharray=dash)
        _add(line, "polyline", points=" ".join(f"{a},{b}" for a, b in points))
        _add(line, "path", d=f"M{_MARGIN} {legend_at}h{_SAMPLE}")
    else:
        dots = [*points, (_MARGIN + _SAMPLE / 2, legend_at)]
    for a, b in dots:
        _add(svg, "circle", cx=a, cy=b, r=2.5, fill=colour)


def _axis(values: Sequence[float], steps: int) -> _Axis:
    """Whole values get whole ticks: there is no retry and a half."""
    low, high = min(values), max(values)
    if high - low <= 1e-14 * high or high < 1e-290:
        low, high = low * 0.99, high or 1.0
        high = max(high, 1e-290)
    least = (high - low) / steps
    if all(float(value).is_integer() for value in values):
        least = max(least, 1)
    power = math.floor(math.log10(least))
    step = next(m * 10.0**power for m in (1, 2, 5, 10) if m * 10.0**power >= least / 1.0002)
    first, last = math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6)
    decimals = max(-math.floor(math.log10(step) + 1e-9), 0)
    return _Axis([i * step for i in range(first, max(last, first + 1) + 1)], decimals)


def _add(parent: Element, tag: str, text: str = "", **attributes: object) -> Element:
    names = {name.replace("_", "-"): str(value) for name, value in attributes.items()}
    element = SubElement(parent, tag, names)
    element.text = printable(text)
    return element
