"""A comparison as one page, with every finding and cause."""

from reports.diff import wording
from reports.diff.neighbourhood import neighbourhood
from reports.diff.result import Diff
from reports.html.diagram import Arrow, Box, Drawing, draw
from reports.html.page import render_page

_COMPONENTS_SHOWN = 12
_FINDINGS_SHOWN = 12


def diff_page(diff: Diff) -> str:
    first = [finding for finding, _ in wording.grouped(diff.findings)[:_FINDINGS_SHOWN]]
    return render_page(
        "diff.html",
        styles=["diff.css"],
        title=f"{diff.head.label} against {diff.base.label}",
        diff=diff,
        wording=wording,
        first=first,
        others=[finding for finding in diff.findings if finding not in first],
        drawing=_drawing(diff),
        largest=max((abs(cause.change) for cause in diff.causes), default=0.0),
    )


def _drawing(diff: Diff) -> Drawing | None:
    part = neighbourhood(diff, _COMPONENTS_SHOWN)
    if not part.components:
        return None
    boxes = [
        Box(c.name, wording.part_text(diff, c.change), style="worse" if c.change > 0 else "better")
        if c.name in part.touched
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
