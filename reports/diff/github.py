"""The findings as workflow commands of GitHub Actions."""

import hashlib
from collections.abc import Iterator

from reports.diff import wording
from reports.diff.annotation import annotation_of
from reports.diff.result import Diff
from reports.text import printable

MOST_OF_A_LEVEL = 10
"""GitHub shows no more errors of one step, and no more warnings."""

_COMMANDS = {"fail": "error", "warn": "warning"}


def annotations(diff: Diff) -> Iterator[str]:
    for severity, command in _COMMANDS.items():
        groups = wording.grouped(f for f in diff.findings if f.severity == severity)
        for finding, others in groups[:MOST_OF_A_LEVEL]:
            place, message, _ = annotation_of(diff, finding)
            file, line = _property(place.path), place.line
            title = _property(f"archrel: {finding.rule}")
            text = printable(
                message + wording.plain(wording.others_like(others, diff.repository_place))
            )
            yield f"::{command} file={file},line={line},title={title}::{_data(text)}"
        if left := sum(len(others) + 1 for _, others in groups[MOST_OF_A_LEVEL:]):
            yield f"::notice title=archrel::{left:,} more of level {command} have no annotation."


def pause_commands(diff: Diff) -> tuple[str, str]:
    """The lines between which the runner takes no name from the code for a command."""
    token = hashlib.sha256(
        repr(diff).encode(errors="backslashreplace")
    ).hexdigest()  # no text can hold its own hash
    return f"::stop-commands::{token}", f"::{token}::"


def _data(text: str) -> str:
    return text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A")


def _property(text: str) -> str:
    return _data(text).replace(":", "%3A").replace(",", "%2C")
