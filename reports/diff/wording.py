"""A comparison in plain words, the same in every report."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

from reports.diff.result import Cause, Diff, Finding, Improvement, Location, SideResult
from reports.figures import counted, odds_text, reliability_text

RULES = {
    "failure-rise": "The failure probability rose markedly.",
    "broken-code": "A call, import, attribute or other operation now fails whenever it runs.",
    "risky-operation": "An operation is new, has lost its guard, or newly gets a bad value.",
    "removed-handler": "A handler or retry around code that stays has gone, or is narrower.",
    "new-exception": "A class of exception newly leaves an entry point.",
    "outside-call": "A call to an outside service has no timeout.",
    "layers": "A new import or call goes against the layers in the settings.",
    "reachable-code": "The change leads runs into old code that hardly any reached.",
    "new-dependency": "A component depends on one that it did not depend on.",
    "new-cycle": "A new dependency closes a cycle between components.",
    "unreadable-file": "A changed file cannot be read.",
    "changed-settings": "The change edits archrel's settings.",
}

ENTRY_STATUSES = {
    "added": "is new",
    "removed": "has gone",
    "edited": "is edited",
    "reaches": "reaches a finding",
}

Segment = tuple[str, bool]
"""A piece of a sentence, and whether it is text from the project."""

_ENTRIES_NAMED = 3
_PLACES_NAMED = 5
_LONGEST_NAME = 200
_WORTH_NAMING = 0.005
"""The figure, or a cause, is told from this share of the base's failure probability."""


def change_text(before: float, after: float) -> str:
    """`+12%`, or a multiple from threefold on."""
    ratio = after / before
    if ratio >= 3:
        return f"{ratio:,.{1 if ratio < 10 else 0}f} times as high"
    if 0 < abs(ratio - 1) < 0.0005:
        return "under +0.1%" if ratio > 1 else "under -0.1%"
    return f"{ratio - 1:+.{0 if abs(ratio - 1) >= 0.095 else 1}%}"


def part_text(diff: Diff, change: float) -> str:
    """A part of the change, as a share of the base's failure probability if it has any."""
    share = change / (diff.base.failure or diff.head.failure or 1.0)
    if 0 < abs(share) < 0.00005:
        return "under +0.01%" if share > 0 else "under -0.01%"
    return f"{share:+,.{0 if abs(share) >= 0.095 else 1 if abs(share) >= 0.00095 else 2}%}"


def has_moved(diff: Diff) -> bool:
    return abs(diff.change) > _WORTH_NAMING * diff.base.failure


def headline(diff: Diff) -> str:
    """Of a figure that has moved."""
    base, head = diff.base.failure, diff.head.failure
    if not base:
        return f"Failure probability {odds_text(head)} runs, all of it new"
    if not head:
        return f"No code is left to fail; it failed in {odds_text(base)} runs"
    if odds_text(base) == odds_text(head):
        return f"Failure probability {change_text(base, head)}, still {odds_text(head)} runs"
    odds = f"from {odds_text(base)} to {odds_text(head)} runs"
    return f"Failure probability {change_text(base, head)}, {odds}"


def figures_text(diff: Diff) -> str:
    low, high = map(reliability_text, diff.head.interval)
    before, after = reliability_text(diff.base.reliability), reliability_text(diff.head.reliability)
    text = f"Reliability {before} to {after} (interval {low} to {high}; {diff.basis})."
    if diff.base.failure and diff.from_new_entries >= _WORTH_NAMING * diff.base.failure:
        text += f" New entry points bring {part_text(diff, diff.from_new_entries)}."
    return text


def passing_text(diff: Diff) -> str:
    return f"It passes because {diff.passes_because}." if diff.passes_because else ""


def short_commit(side: SideResult) -> str:
    """Empty where there is none, or the label is the commit."""
    commit = side.commit or side.checked_out or ""
    return "" if commit.startswith(side.label) else commit[:10]


def side_text(side: SideResult) -> str:
    commit = short_commit(side)
    return f"{side.label} {'at' if side.commit else 'on'} {commit}" if commit else side.label


def accepting_comment(rule: str) -> str:
    return f"# archrel: accept {rule} -- REASON"


def how_to_accept(diff: Diff, findings: Iterable[Finding]) -> list[Segment]:
    """Of the first finding that a comment can accept, if there is one."""
    for finding in findings:
        if diff.view(finding).can_accept:
            place, comment = diff.place(finding.path, finding.line), accepting_comment(finding.rule)
            return [
                ("To accept the finding at ", False),
                (place, True),
                (", comment that line: ", False),
                (comment, True),
            ]
    return []


def basis_text(diff: Diff) -> str:
    if diff.basis == "calibrated":
        return "Scaled to the runs and failures that were observed on the base."
    return (
        "From source alone: trust the change more than the figures. "
        "Counts of real runs would set the scale."
    )


def tally_text(diff: Diff) -> str:
    fails = sum(finding.severity == "fail" for finding in diff.findings)
    counts = (
        (fails, counted(fails, "failure")),
        (len(diff.findings) - fails, counted(len(diff.findings) - fails, "warning")),
        (len(diff.accepted), f"{len(diff.accepted):,} accepted"),
        (len(diff.improvements), counted(len(diff.improvements), "improvement")),
    )
    return ", ".join(text for count, text in counts if count) or "no findings"


def functions_text(diff: Diff) -> str:
    counts = Counter(function.status for function in diff.functions)
    listed = ", ".join(f"{count:,} {status}" for status, count in sorted(counts.items()))
    return listed or "none changed"


def main_causes(diff: Diff, most: int) -> list[Cause]:
    least = _WORTH_NAMING * (diff.base.failure or diff.head.failure)
    largest = sorted(diff.causes, key=lambda cause: -abs(cause.change))[:most]
    return sorted((c for c in largest if abs(c.change) >= least), key=lambda cause: -cause.change)


def grouped(findings: Iterable[Finding]) -> list[tuple[Finding, list[Finding]]]:
    """The first of each rule for each edit or function, with the others."""
    groups: dict[object, list[Finding]] = {}
    for finding in findings:
        cause = finding.changed or finding.function or finding.fingerprint
        groups.setdefault((finding.rule, finding.severity, cause, finding.reason), []).append(
            finding
        )
    return [(group[0], group[1:]) for group in groups.values()]


def others_like(others: Sequence[Finding], place: Callable[[str, int], str]) -> list[Segment]:
    """Of a group, after its first. Lines that the change left alone would be hard to find."""
    if not others:
        return []
    if not others[0].changed:
        return [(f" {len(others):,} more like it in this function.", False)]
    places = list(dict.fromkeys(place(each.path, each.line) for each in others))
    return [(" The same edit affects ", False), *_listed(places, len(places), _PLACES_NAMED)]


def segments(item: Finding | Improvement) -> Iterator[Segment]:
    for prose, name in zip(item.wording.split("{}"), (*item.names, None), strict=True):
        yield prose, False
        if name is not None:
            yield shortened(name), True


def background(diff: Diff, finding: Finding) -> list[Segment]:
    """The edit that causes a finding, and the entry points that reach it."""
    edit, cause = diff.view(finding).anchor, []
    if finding.changed and edit != Location(finding.path, finding.line):
        place = diff.place(edit.path, edit.line)
        cause = [("Caused by the change at ", False), (place, True), (".", False)]
    reach = reached_from(finding)
    return [*cause, (" ", False), *reach] if cause and reach else cause or reach


def reached_from(finding: Finding) -> list[Segment]:
    if not finding.entries:
        return []
    names = [entry.name for entry in finding.entries]
    return [("Reached from ", False), *_listed(names, finding.entry_count, _ENTRIES_NAMED)]


def touched_entries(diff: Diff, most: int = _ENTRIES_NAMED) -> list[Segment]:
    if not diff.entries:
        return []
    lead = f"Touches {counted(len(diff.entries), 'entry point')}: "
    return [
        (lead, False),
        *_listed([entry.name for entry in diff.entries], len(diff.entries), most),
    ]


def _listed(names: Sequence[str], count: int, most: int) -> Iterator[Segment]:
    for i, name in enumerate(names[:most]):
        yield from ((", " if i else "", False), (shortened(name), True))
    left = count - len(names[:most])
    yield f" and {left:,} more." if left > 0 else ".", False


def plain(segments: Iterable[Segment]) -> str:
    return "".join(text for text, _ in segments)


def shortened(text: str, most: int = _LONGEST_NAME) -> str:
    return text if len(text) <= most else f"{text[: most // 2 - 3]}...{text[-most // 2 :]}"
