"""Where the results of `diff` go."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from msgspec import UNSET
from msgspec.structs import replace

from archrel.errors import ArchrelError
from archrel.files import STANDARD_OUTPUT, check_outputs, takes_standard_output, write_output
from archrel.warn import warn
from reports.diff import github
from reports.diff.gitlab import diff_as_code_quality
from reports.diff.markdown import diff_as_markdown
from reports.diff.result import Diff
from reports.diff.sarif import diff_as_sarif
from reports.diff.terminal import print_diff
from reports.json_document import as_json
from reports.text import printable


def _as_html(diff: Diff) -> str:
    from reports.diff.page import diff_page

    return diff_page(diff)


_FORMATS: dict[str, Callable[[Diff], str | bytes]] = {
    "json": lambda diff: as_json(replace(diff, views=UNSET)),
    "markdown": diff_as_markdown,
    "html": _as_html,
    "sarif": diff_as_sarif,
    "gitlab": diff_as_code_quality,
}


@dataclass(frozen=True)
class Outputs:
    destinations: Mapping[str, str]
    """By format."""
    github: bool

    @classmethod
    def checked(cls, asked: Mapping[str, str | None], github: bool) -> "Outputs":
        destinations = {name: place for name, place in asked.items() if place is not None}
        check_outputs([*destinations.values(), *[STANDARD_OUTPUT] * github])
        return cls(destinations, github)

    def deliver(self, diff: Diff) -> None:
        documents = {place: _FORMATS[name](diff) for name, place in self.destinations.items()}
        for place, content in documents.items():
            write_output(place, content)
        if takes_standard_output(documents):
            for note in diff.notes:
                warn(note)
        elif self.github:
            _tell_github(diff)
        else:
            print_diff(diff)
            if documents:
                print(f"Wrote {printable(', '.join(documents))}")


def _tell_github(diff: Diff) -> None:
    pause, resume = github.pause_commands(diff)
    print(pause)
    print_diff(diff)
    print(resume, *github.annotations(diff), sep="\n")
    if not (summary := os.environ.get("GITHUB_STEP_SUMMARY")):
        warn("no job summary: GITHUB_STEP_SUMMARY is unset.")
        return
    try:
        with Path(summary).open("a", encoding="utf-8") as file:
            file.write(diff_as_markdown(diff))
    except OSError as error:
        raise ArchrelError(f"Cannot write the job summary {summary}: {error.strerror}.") from error
