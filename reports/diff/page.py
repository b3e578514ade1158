"""A comparison as one page, with every finding and cause."""

import re
from functools import partial

from reports.diff import wording
from reports.diff.neighbourhood import neighbourhood
from reports.diff.result import Diff
from reports.html.diagram import Arrow, Box, Drawing, draw
from reports.html.page import render_page
from reports.places import line_text

_COMPONENTS_SHOWN = 12


def diff_page(diff: Diff) -> str:
    leading = [finding for finding, _ in wording.grouped(diff.findings)]
    led = {finding.fingerprint for finding in leading}
    return render_page(
        "diff.html",
        styles=["diff.css"],
        title=f"{diff.head.label} against {diff.base.label}",
        diff=diff,
        wording=wording,
        leading=leading,
        repeated=[finding for finding in diff.findings if finding.fingerprint not in led],
        line_label=partial(_line_label, diff),
        drawing=_drawing(diff),
        largest=max((abs(cause.change) for cause in diff.causes), default=0.0),
    )


def _line_label(diff: Diff, path: str, line: int | None) -> str:
    """`7`, or in a notebook `3:2` for the cell and its line."""
    return ":".join(re.findall(r"\d+", line_text(diff.notebooks, path, line))) if line else ""


def _drawing(diff: Diff) -> Drawing | None:
    part = neighbourhood(diff, _COMPONENTS_SHOWN)
    if not part.components:
        return None
    boxes = [
        Box(c.name, mark.text, style=mark.style)
        if (mark := part.marks.get(c.name))
        else Box(c.name, style="same")
        for c in part.components
    ]
    index = {component.name: i for i, component in enumerate(part.components)}
    arrows = [
        Arrow(
            index[edge.source],
            index[edge.target],
            label="" if edge.status == "kept" else edge.status,
            strength=float(edge.status == "new"),
        )
        for edge in part.dependencies
    ]
    return draw(boxes, arrows, across=True)
