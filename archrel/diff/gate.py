"""Runs the rules, and turns what they observe into findings."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from archrel.comments import Comment
from archrel.diff.acceptance import WHOLE_CHANGE, Acceptances
from archrel.diff.gate_settings import GateSettings
from archrel.diff.model.comparison import Comparison
from archrel.diff.model.entry_points import entry_name
from archrel.diff.rules import (
    broken_code,
    changed_settings,
    failure_rise,
    layers,
    new_cycle,
    new_dependency,
    new_exception,
    outside_call,
    reachable_code,
    removed_handler,
    risky_operation,
    unreadable_file,
)
from archrel.diff.rules.observation import Observation
from reports.diff.result import EntryPoint, Finding, Location

_CHECKS = {
    "unreadable-file": unreadable_file.check,
    "broken-code": broken_code.check,
    "layers": layers.check,
    "changed-settings": changed_settings.check,
    "new-cycle": new_cycle.check,
    "removed-handler": removed_handler.check,
    "new-exception": new_exception.check,
    "outside-call": outside_call.check,
    "reachable-code": reachable_code.check,
    "risky-operation": risky_operation.check,
    "new-dependency": new_dependency.check,
}
"""In the order in which they are reported, after the rise."""
_MOST_ENTRIES = 5

_Observed = tuple[str, Observation, Comment | None]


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
            accepted_mass[comparison.alignment.affected.get(seen.function, seen.function)] += (
                seen.mass
            )
    if gate.severity(WHOLE_CHANGE) != "off":
        for rise in failure_rise.check(comparison, gate, accepted_mass):
            observed.insert(0, (WHOLE_CHANGE, rise, acceptances.comment_for(WHOLE_CHANGE, rise)))

    earlier: Counter[str] = Counter()
    findings = [_finding(comparison, *each, earlier) for each in _told_once(observed, gate)]
    findings.sort(key=lambda finding: finding.severity != "fail")
    return Judgement(
        tuple(finding for finding in findings if finding.reason is None),
        tuple(finding for finding in findings if finding.reason is not None),
        (*acceptances.notes({c for _, _, c in observed if c}), *layers.notes(comparison)),
    )


def _told_once(observed: list[_Observed], gate: GateSettings) -> Iterator[_Observed]:
    """An operation that has lost its handler is that rule's, unless a user has spoken of it."""
    told = {(s.function, s.line) for rule, s, _ in observed if rule == "new-exception"}
    handled = {(s.function, s.line) for rule, s, _ in observed if rule == "removed-handler"}
    for rule, seen, comment in observed:
        is_plain = not (comment or gate.risky_operation.severity)
        places = handled if seen.severity == "fail" else handled | told
        if not (rule == "risky-operation" and is_plain and (seen.function, seen.line) in places):
            yield rule, seen, comment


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
    fails = (seen.severity or comparison.sides.settings.diff.severity(rule)) == "fail"
    entries = seen.entries
    if entries is None:
        entries = () if seen.function is None else comparison.entry_points.reaching(seen.function)
    first = map(comparison.alignment.code, entries[:_MOST_ENTRIES])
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
        changed=_changed_line(comparison, seen),
        entries=tuple(
            EntryPoint(each.id, entry_name(each), each.path, each.line) for each in first
        ),
        entry_count=len(entries),
    )


def _changed_line(comparison: Comparison, seen: Observation) -> Location | None:
    """A deleted file has none."""
    if not (seen.culprit and (code := comparison.alignment.head.code[seen.culprit.function])):
        return None
    place = code.path, seen.culprit.line
    return None if place == (seen.path, seen.line) else Location(*place)
