"""Puts the overview and the packed data of the other views into one page."""

from collections.abc import Iterator

from reports.analysis import wording
from reports.analysis.failures import failure_sentences
from reports.analysis.result import Analysis
from reports.analysis.study import Study
from reports.html.analysis.data import report_data
from reports.html.analysis.details import module_details
from reports.html.analysis.links import link
from reports.html.analysis.overview import ENTRIES_NAMED, Overview, overview_of
from reports.html.analysis.packing import packed
from reports.html.page import render_page

DATA_BYTES = 7_000_000
"""With the excerpts and the page itself, a report is to stay under 8 MB."""

DETAIL_BYTES_AT_LEAST = 1_000_000

ROWS_WITH_SOURCE = 200
"""So many rows at the top of each list keep their function's source, however large the project."""


def analysis_page(study: Study, include_source: bool) -> str:
    data, overview = packed(report_data(study, include_source)), overview_of(study, include_source)
    room = max(DATA_BYTES - len(data), DETAIL_BYTES_AT_LEAST)
    return render_page(
        "analysis/page.html",
        styles=("views.css", "leads.css", "search.css", "source.css", "charts.css", "what-if.css"),
        script="analysis/main.js",
        title=study.program.project.name,
        analysis=study.analysis,
        overview=overview,
        entries_named=ENTRIES_NAMED,
        include_source=include_source,
        packed_data=data,
        details=module_details(study, include_source, room, _named(study.analysis, overview)),
        wording=wording,
        failure_sentences=failure_sentences,
        link=link,
    )


def _named(analysis: Analysis, overview: Overview) -> Iterator[str]:
    """The functions that the overview names, and those at the top of the lists."""
    yield from (row.step.function for row in overview.steps)
    yield from (failure.function for failure in analysis.failures[:ROWS_WITH_SOURCE])
    for lead in overview.leads:
        yield lead.function.id
        yield from (entry.id for entry in lead.entries[:ENTRIES_NAMED])
    yield from (function.id for function in overview.functions)
    rows = ROWS_WITH_SOURCE
    yield from (function.id for function in wording.first_to_look_at(analysis, rows))
    yield from (entry.function for entry in analysis.entries[:rows])
    yield from (handler.function for handler in analysis.swallowed[:rows])
    for cycle in analysis.architecture.cycles:
        yield from (cut.caller for cut in cycle.cuts[:rows])
