"""Runs the rules, and turns what they observe into findings."""

import hashlib
from collections import Counter, defaultdict
from dataclasses import dataclass

from archrel.comments import Comment
from archrel.diff.acceptance import WHOLE_CHANGE, Acceptances
from archrel.diff.model.comparison import Comparison
from archrel.diff.rules import (
    changed_settings,
    failure_rise,
    new_cycle,
    new_dependency,
    reachable_code,
    removed_handler,
    risky_operation,
    unreadable_file,
)
from archrel.diff.rules.observation import Observation
from reports.diff.result import Finding

_CHECKS = {
    "unreadable-file": unreadable_file.check,
    "changed-settings": changed_settings.check,
    "new-cycle": new_cycle.check,
    "removed-handler": removed_handler.check,
    "reachable-code": reachable_code.check,
    "risky-operation": risky_operation.check,
    "new-dependency": new_dependency.check,
}
"""In the order in which they are reported, after the rise."""


@dataclass(frozen=True)
class Judgement:
    findings: tuple[Finding, ...]
    accepted: tuple[Finding, ...]
    notes: tuple[str, ...]


def judge(comparison: Comparison) -> Judgement:
    gate, acceptances = comparison.sides.settings.diff, Acceptances(comparison)
    observed = [
        (rule, seen, acceptances.comment_for(rule, seen))
        for rule, check in _CHECKS.items()
        if gate.severity(rule) != "off"
        for seen in sorted(check(comparison, gate), key=lambda s: (-s.mass, s.path, s.line))
    ]
    accepted_mass: dict[int, float] = defaultdict(float)
    for _, seen, comment in observed:
        if comment and seen.function is not None:
            accepted_mass[seen.function] += seen.mass
    if gate.severity(WHOLE_CHANGE) != "off":
        for rise in failure_rise.check(comparison, gate, accepted_mass):
            observed.insert(0, (WHOLE_CHANGE, rise, acceptances.comment_for(WHOLE_CHANGE, rise)))

    earlier: Counter[str] = Counter()
    findings = [_finding(comparison, *each, earlier) for each in observed]
    findings.sort(key=lambda finding: finding.severity != "fail")
    return Judgement(
        tuple(finding for finding in findings if finding.reason is None),
        tuple(finding for finding in findings if finding.reason is not None),
        tuple(acceptances.notes({comment for _, _, comment in observed if comment})),
    )


def _finding(
    comparison: Comparison,
    rule: str,
    seen: Observation,
    comment: Comment | None,
    earlier: Counter[str],
) -> Finding:
    code = None if seen.function is None else comparison.alignment.code(seen.function)
    # No line and no figure enters the fingerprint, so that it survives edits around the finding.
    identity = "\0".join((rule, seen.path, code.qualname if code else "", seen.identity))
    earlier[identity] += 1
    numbered = f"{identity}\0{earlier[identity]}".encode(errors="backslashreplace")
    fails = comparison.sides.settings.diff.severity(rule) == "fail" and not seen.only_warns
    return Finding(
        rule=rule,
        severity="fail" if fails else "warn",
        path=seen.path,
        line=seen.line,
        message=seen.wording.format(*seen.names),
        function=code.id if code else None,
        fingerprint=hashlib.sha256(numbered).hexdigest()[:32],
        wording=seen.wording,
        names=seen.names,
        reason=comment.reason if comment else None,
    )
