"""Puts the overview and the packed data of the other views into one page."""

from reports.analysis import wording
from reports.analysis.study import Study
from reports.html.analysis.data import report_data
from reports.html.analysis.details import module_details
from reports.html.analysis.links import link
from reports.html.analysis.overview import overview_of
from reports.html.analysis.packing import packed
from reports.html.page import render_page

DATA_BYTES = 7_500_000
"""The packed data's share of a report that is to stay under 8 MB."""

DETAIL_BYTES_AT_LEAST = 1_000_000


def analysis_page(study: Study, include_source: bool) -> str:
    data = packed(report_data(study))
    room = max(DATA_BYTES - len(data), DETAIL_BYTES_AT_LEAST)
    return render_page(
        "analysis/page.html",
        styles=("views.css", "search.css", "source.css", "charts.css", "what-if.css"),
        script="analysis/main.js",
        title=study.program.project.name,
        analysis=study.analysis,
        overview=overview_of(study.analysis, include_source),
        include_source=include_source,
        packed_data=data,
        details=module_details(study, include_source, room),
        wording=wording,
        link=link,
    )
