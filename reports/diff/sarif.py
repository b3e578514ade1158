"""The findings as SARIF."""

from reports.diff import wording
from reports.diff.result import Diff, Finding
from reports.sarif import MOST_RESULTS, Location, Result, as_sarif

_HELP = f"Change the code as the message says, or accept the finding: {wording.HOW_TO_ACCEPT}"


def diff_as_sarif(diff: Diff) -> bytes:
    accepted = [
        f"Accepted {each.rule} at {diff.repository_path(diff.place(each.path, each.line))}: "
        f"{each.reason}"
        for each in diff.accepted[:MOST_RESULTS]
    ]
    results = [_result(diff, finding) for finding in diff.findings]
    return as_sarif(wording.RULES, _HELP, results, [*diff.notes, *accepted])


def _result(diff: Diff, finding: Finding) -> Result:
    line, message = diff.in_file(finding)
    return Result(
        finding.rule,
        "error" if finding.severity == "fail" else "warning",
        message,
        Location(diff.repository_path(finding.path), line),
        finding.fingerprint,
    )
