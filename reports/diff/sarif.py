"""The findings as SARIF 2.1.0, within the limits of GitHub's code scanning."""

from importlib.metadata import version
from typing import Any
from urllib.parse import quote

from reports.diff import wording
from reports.diff.result import Diff, Finding
from reports.json_document import as_json
from reports.text import printable

MOST_RESULTS = 5_000
"""GitHub keeps no more of one run."""

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
_LEVELS = {"fail": "error", "warn": "warning"}
_HELP = f"Change the code as the message says, or accept the finding: {wording.HOW_TO_ACCEPT}"


def diff_as_sarif(diff: Diff) -> bytes:
    findings, notes = diff.findings, list(diff.notes)
    # GitHub opens an alert for a suppressed result too, so accepted findings are no results.
    notes += [
        f"Accepted {each.rule} at {diff.repository_path(diff.place(each.path, each.line))}: "
        f"{each.reason}"
        for each in diff.accepted[:MOST_RESULTS]
    ]
    if len(findings) > MOST_RESULTS:
        notes.append(f"Only the first {MOST_RESULTS:,} of {len(findings):,} findings are listed.")
    rules = [
        {
            "id": rule,
            "name": rule.title().replace("-", ""),
            "shortDescription": {"text": meaning},
            "fullDescription": {"text": meaning},
            "help": {"text": _HELP},
            "properties": {"tags": ["reliability"]},
        }
        for rule, meaning in wording.RULES.items()
    ]
    notifications = [{"level": "note", "message": _message(note)} for note in notes]
    run = {
        "tool": {"driver": {"name": "archrel", "version": version("archrel"), "rules": rules}},
        "invocations": [{"executionSuccessful": True, "toolExecutionNotifications": notifications}],
        "results": [_result(diff, finding) for finding in findings[:MOST_RESULTS]],
    }
    return as_json({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]})


def _result(diff: Diff, finding: Finding) -> dict[str, Any]:
    line, message = diff.in_file(finding)
    place = {
        "artifactLocation": {
            "uri": quote(diff.repository_path(finding.path), errors="backslashreplace"),
            "uriBaseId": "%SRCROOT%",
        },
        "region": {"startLine": line},
    }
    return {
        "ruleId": finding.rule,
        "ruleIndex": list(wording.RULES).index(finding.rule),
        "level": _LEVELS[finding.severity],
        "message": _message(message),
        "locations": [{"physicalLocation": place}],
        "partialFingerprints": {"archrel/v1": finding.fingerprint},
    }


def _message(text: str) -> dict[str, str]:
    """In SARIF's plain text `{0}` is a placeholder and `[a](b)` a link, as in `table[key](0)`."""
    text = printable(wording.shortened(text, 1_000))
    return {"text": text.replace("{", "{{").replace("}", "}}").replace("](", "] (")}
