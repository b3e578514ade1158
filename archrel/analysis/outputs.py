"""Where the results of `analyze` go."""

import sys
from dataclasses import dataclass

from archextract.progress import Progress
from archrel.files import check_outputs, takes_standard_output, write_output
from archrel.warn import warn, warning_text
from reports.analysis.markdown import analysis_as_markdown
from reports.analysis.study import Study
from reports.json_document import as_json
from reports.text import printable

DEFAULT_REPORT = "archrel-report.html"


@dataclass(frozen=True)
class Outputs:
    html: str | None
    json: str | None
    markdown: str | None
    source: bool
    worked: bool

    @classmethod
    def checked(
        cls, html: str | None, json: str | None, markdown: str | None, *, source: bool, worked: bool
    ) -> "Outputs":
        if html is None and json is None and markdown is None:
            html = DEFAULT_REPORT
        check_outputs([name for name in (html, json, markdown) if name is not None])
        return cls(html, json, markdown, source, worked)

    def render(self, study: Study, progress: Progress) -> dict[str, str | bytes]:
        """All documents, by destination, so that none is written unless all can be made."""
        documents: dict[str, str | bytes] = {}
        if self.html:
            from reports.html.analysis import analysis_page

            progress("Writing the report", 0, 0)
            documents[self.html] = analysis_page(study, include_source=self.source)
        if self.json:
            documents[self.json] = as_json(study.analysis)
        if self.markdown:
            documents[self.markdown] = analysis_as_markdown(
                study.analysis, study.program.project.name
            )
        return documents

    def deliver(self, study: Study, documents: dict[str, str | bytes]) -> None:
        for destination, content in documents.items():
            write_output(destination, content)
        if self.worked:
            from reports.analysis.worked import worked_analysis

            stream = sys.stderr if takes_standard_output(documents) else sys.stdout
            print(worked_analysis(study), file=stream)
        warnings = list(study.analysis.warnings)
        if takes_standard_output(documents):
            warnings += [f"Skipped {file.path}: {file.reason}" for file in study.analysis.skipped]
        else:
            self._print_summary(study, list(documents), warnings)
        for warning in warnings:
            warn(warning)

    def _print_summary(self, study: Study, written: list[str], warnings: list[str]) -> None:
        from rich.console import Console

        from reports.analysis.terminal import print_analysis

        wrote = f"Wrote {printable(', '.join(written))}"
        print_analysis(study, Console(), following=[wrote, *map(warning_text, warnings)])
        print(wrote)
