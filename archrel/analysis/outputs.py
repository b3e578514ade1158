"""Where the results of `analyze` go. A renderer is imported only if the cache lacks its work."""

import sys
from dataclasses import dataclass
from functools import partial

from archextract.progress import Progress
from archrel.caching.snapshot import PREDICTING, Snapshot
from archrel.files import check_outputs, takes_standard_output, write_output
from archrel.warn import warn, warning_text
from reports.text import printable

DEFAULT_REPORT = "archrel-report.html"

_Styled = tuple[str, list[tuple[int, int, str]]]
"""A text, and the start, end and style of each span."""


@dataclass(frozen=True)
class Outputs:
    html: str | None
    json: str | None
    markdown: str | None
    sarif: str | None
    source: bool
    worked: bool

    @classmethod
    def checked(
        cls,
        html: str | None,
        json: str | None,
        markdown: str | None,
        sarif: str | None,
        *,
        source: bool,
        worked: bool,
    ) -> "Outputs":
        if html is None and json is None and markdown is None and sarif is None:
            html = DEFAULT_REPORT
        check_outputs([name for name in (html, json, markdown, sarif) if name is not None])
        return cls(html, json, markdown, sarif, source, worked)

    def modules(self) -> list[str]:
        """The slow imports that they need."""
        page = ["reports.html.analysis"] if self.html else []
        is_quiet = takes_standard_output([self.html, self.json, self.markdown, self.sarif])
        return [*PREDICTING, *page, *([] if is_quiet else ["reports.analysis.terminal"])]

    def render(self, snapshot: Snapshot, progress: Progress) -> "Rendered":
        """All of them, so that none is written unless all can be made."""
        documents: dict[str, str | bytes] = {}
        if self.html:
            page = partial(_page, snapshot, self.source, progress)
            documents[self.html] = snapshot.kept(("page", self.source), str, page)
        if self.json:
            documents[self.json] = snapshot.kept("json", bytes, partial(_json, snapshot))
        if self.markdown:
            documents[self.markdown] = snapshot.kept("markdown", str, partial(_markdown, snapshot))
        if self.sarif:
            documents[self.sarif] = _sarif(snapshot)
        worked = snapshot.kept("worked", str, partial(_worked, snapshot)) if self.worked else None
        warnings, skipped = snapshot.kept(
            "warnings", tuple[list[str], list[str]], partial(_warnings, snapshot)
        )
        if takes_standard_output(documents):
            return Rendered(documents, worked, None, "", warnings + skipped)
        from rich.console import Console

        wrote, width = f"Wrote {printable(', '.join(documents))}", Console().width
        following = [wrote, *map(warning_text, warnings)]
        summary = partial(_summary, snapshot, width, following)
        styled = snapshot.kept(("summary", width, following), _Styled, summary)
        return Rendered(documents, worked, styled, wrote, warnings)


@dataclass(frozen=True)
class Rendered:
    documents: dict[str, str | bytes]
    """By destination."""
    worked: str | None
    summary: _Styled | None
    """None where a document takes standard output."""
    wrote: str
    warnings: list[str]

    def deliver(self) -> None:
        for destination, content in self.documents.items():
            write_output(destination, content)
        if self.worked is not None:
            print(self.worked, file=sys.stdout if self.summary else sys.stderr)
        if self.summary:
            from rich.console import Console
            from rich.text import Span, Text

            text, spans = self.summary
            Console().print(Text(text, spans=[Span(*span) for span in spans]), soft_wrap=True)
            print(self.wrote)
        for warning in self.warnings:
            warn(warning)


def _page(snapshot: Snapshot, include_source: bool, progress: Progress) -> str:
    from reports.html.analysis import analysis_page

    study = snapshot.study
    progress("Writing the report", 0, 0)
    return analysis_page(study, include_source)


def _json(snapshot: Snapshot) -> bytes:
    from reports.json_document import as_json

    return as_json(snapshot.analysis)


def _markdown(snapshot: Snapshot) -> str:
    from reports.analysis.markdown import analysis_as_markdown

    return analysis_as_markdown(snapshot.analysis, snapshot.outline.name)


def _sarif(snapshot: Snapshot) -> bytes:
    """Code scanning wants paths from the top of the repository, which the cache does not watch."""
    from archrel.diff.sides.revisions import repository_around
    from reports.analysis.sarif import analysis_as_sarif

    repository = repository_around(snapshot.program.project.folder)
    prefix = "" if isinstance(repository, str) else repository.prefix
    return analysis_as_sarif(snapshot.study, prefix)


def _worked(snapshot: Snapshot) -> str:
    from reports.analysis.worked import worked_analysis

    return worked_analysis(snapshot.study)


def _warnings(snapshot: Snapshot) -> tuple[list[str], list[str]]:
    """Those of the analysis, and one for each skipped file."""
    analysis = snapshot.analysis
    return list(analysis.warnings), [f"Skipped {s.path}: {s.reason}" for s in analysis.skipped]


def _summary(snapshot: Snapshot, width: int, following: list[str]) -> _Styled:
    from reports.analysis.terminal import analysis_summary

    text = analysis_summary(snapshot.study, width, following)
    return text.plain, [(span.start, span.end, str(span.style)) for span in text.spans]
