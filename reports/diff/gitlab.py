"""The findings as a GitLab Code Quality report."""

from reports.diff.annotation import annotation_of
from reports.diff.result import Diff, Finding
from reports.json_document import as_json
from reports.text import printable

_SEVERITIES = {"fail": "critical", "warn": "minor"}


def diff_as_code_quality(diff: Diff) -> bytes:
    return as_json([_issue(diff, finding) for finding in diff.findings])


def _issue(diff: Diff, finding: Finding) -> dict[str, object]:
    place, message, _ = annotation_of(diff, finding)
    return {
        "description": printable(message),
        "check_name": f"archrel/{finding.rule}",
        "fingerprint": finding.fingerprint,
        "severity": _SEVERITIES[finding.severity],
        "location": {"path": place.path, "lines": {"begin": place.line}},
    }
