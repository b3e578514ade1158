"""The report's overview is written here, so that it reads without JavaScript."""

from reports.analysis import wording
from reports.analysis.study import Study
from reports.figures import percent_text
from reports.html.chain_diagram import chain_diagram
from reports.html.diagram import Box
from reports.html.page import heat, render_page


def analysis_page(study: Study, include_source: bool) -> str:
    analysis = study.analysis
    boxes = {
        c.name: Box(c.name, percent_text(c.failure_share), style=f"heat-{heat(c.failure_share)}")
        for c in analysis.components
    }
    return render_page(
        "analysis/page.html",
        title=study.program.project.name,
        analysis=analysis,
        wording=wording,
        chain=chain_diagram(analysis.chain, boxes, {c.name: c.visits for c in analysis.components}),
    )
