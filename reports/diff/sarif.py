"""The findings as SARIF."""

from reports.diff import wording
from reports.diff.annotation import annotation_of
from reports.diff.result import Diff, Finding
from reports.sarif import MOST_RESULTS, Location, Result, as_sarif


def diff_as_sarif(diff: Diff) -> bytes:
    accepted = [
        f"Accepted {each.rule} at {diff.repository_place(each.path, each.line)}: {each.reason}"
        for each in diff.accepted[:MOST_RESULTS]
    ]
    results = [_result(diff, finding) for finding in diff.findings]
    acceptable = {finding.rule for finding in diff.findings if diff.view(finding).can_accept}

    def help_for(rule: str) -> str:
        accept = f", or accept the finding: {wording.accepting_comment(rule)}"
        return f"Change the code as the message says{accept if rule in acceptable else '.'}"

    return as_sarif(wording.RULES, help_for, results, [*diff.notes, *accepted])


def _result(diff: Diff, finding: Finding) -> Result:
    place, message, own = annotation_of(diff, finding)
    return Result(
        finding.rule,
        "error" if finding.severity == "fail" else "warning",
        message,
        Location(place.path, place.line),
        finding.fingerprint,
        [Location(own.path, own.line, "The line that would fail")] if own else (),
    )
