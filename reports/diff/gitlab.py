"""The findings as a GitLab Code Quality report."""

from reports.diff.result import Diff
from reports.diff.wording import shortened
from reports.json_document import as_json
from reports.text import printable

_SEVERITIES = {"fail": "critical", "warn": "minor"}


def diff_as_code_quality(diff: Diff) -> bytes:
    return as_json(
        [
            {
                "description": printable(shortened(message, 1_000)),
                "check_name": f"archrel/{finding.rule}",
                "fingerprint": finding.fingerprint,
                "severity": _SEVERITIES[finding.severity],
                "location": {
                    "path": diff.repository_path(finding.path),
                    "lines": {"begin": line},
                },
            }
            for finding, (line, message) in ((f, diff.in_file(f)) for f in diff.findings)
        ]
    )
