"""A finding as a code host shows it: one line of a file, and plain text."""

from typing import NamedTuple

from reports.diff import wording
from reports.diff.result import Diff, Finding, Location
from reports.places import line_text


class Annotation(NamedTuple):
    """Paths are from the top of the repository."""

    place: Location
    """An edited line where there is one, since a host shows reviewers no others."""
    message: str
    affected: Location | None
    """The finding's own line, where that is another. The message names it."""


def annotation_of(diff: Diff, finding: Finding) -> Annotation:
    anchor, own = diff.view(finding).anchor, Location(finding.path, finding.line)
    lead = ""
    if anchor != own:
        lead = f"This change affects {diff.repository_place(own.path, own.line)}: "
    if anchor.path in diff.notebooks:
        lead = f"In {line_text(diff.notebooks, anchor.path, anchor.line)}: {lead}"
    reach = wording.plain(wording.reached_from(finding))
    message = wording.shortened(f"{lead}{finding.message} {reach}".rstrip(), 1_000)
    return Annotation(
        _in_file(diff, anchor), message, _in_file(diff, own) if anchor != own else None
    )


def _in_file(diff: Diff, place: Location) -> Location:
    """A host knows no cells, and shows a notebook as JSON."""
    return Location(
        diff.repository_path(place.path), 1 if place.path in diff.notebooks else place.line
    )
