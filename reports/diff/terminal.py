"""A comparison in about ten lines."""

from collections.abc import Iterable, Iterator, Sequence

from rich.console import Console
from rich.text import Text

from reports.diff import wording
from reports.diff.result import Diff, Finding, Improvement
from reports.figures import counted
from reports.text import printable

_FINDINGS_SHOWN = 6
_OTHERS_SHOWN = 3
_STYLES = {"fail": "bold red", "warn": "yellow", "pass": "bold green", "good": "green"}


def print_diff(diff: Diff) -> None:
    console = Console()
    for line in _lines(diff):
        console.print(line, soft_wrap=True)


def _line(*parts: str | tuple[str, str]) -> Text:
    styled = (part if isinstance(part, tuple) else (part, "") for part in parts)
    return Text.assemble(*((printable(text), style) for text, style in styled))


def _lines(diff: Diff) -> Iterator[Text]:
    yield _line(
        (diff.verdict.upper(), _STYLES[diff.verdict]),
        f" {diff.head.label} against {diff.base.label}: {wording.tally_text(diff)}",
    )
    yield from _findings(diff, diff.findings, "finding")
    yield from _findings(diff, diff.accepted, "accepted finding")
    for improvement in diff.improvements[:_OTHERS_SHOWN]:
        yield _item(diff, "good", improvement)
    if left := len(diff.improvements[_OTHERS_SHOWN:]):
        yield _line((f"  and {counted(left, 'more improvement')}", "dim"))
    if touched := wording.touched_entries(diff):
        yield _sentence(touched)
    if wording.has_moved(diff):
        yield from _figure(diff)
    yield from (_line((note, "dim")) for note in diff.notes)
    if hint := wording.how_to_accept(diff, (f for f in diff.findings if f.severity == "fail")):
        yield _line((wording.plain(hint), "dim"))


def _figure(diff: Diff) -> Iterator[Text]:
    yield _line((f"{wording.headline(diff)}. ", "bold"), (wording.figures_text(diff), "dim"))
    if diff.passes_because:
        yield _line(wording.passing_text(diff))
    if causes := wording.main_causes(diff, _OTHERS_SHOWN):
        parts = (f"{cause.name} {wording.part_text(diff, cause.change)}" for cause in causes)
        yield _line(("Main causes: ", "bold"), ", ".join(parts))


def _findings(diff: Diff, findings: Sequence[Finding], noun: str) -> Iterator[Text]:
    groups = wording.grouped(findings)
    for finding, others in groups[:_FINDINGS_SHOWN]:
        line = _item(diff, "okay" if finding.reason else finding.severity, finding)
        reason = f" Accepted: {finding.reason}" if finding.reason else ""
        alike = wording.plain(wording.others_like(others, diff.place))
        yield line + _line(alike, (f" [{finding.rule}]", "dim"), reason)
        if not finding.reason and (background := wording.background(diff, finding)):
            yield _line((f"       {wording.plain(background)}", "dim"))
    if left := sum(len(others) + 1 for _, others in groups[_FINDINGS_SHOWN:]):
        yield _line((f"  and {counted(left, f'more {noun}')}: --html and --json list all", "dim"))


def _item(diff: Diff, label: str, item: Finding | Improvement) -> Text:
    return _line(
        (f"  {label} ", _STYLES.get(label, "")),
        (f"{diff.place(item.path, item.line)} ", "cyan"),
    ) + _sentence(wording.segments(item))


def _sentence(segments: Iterable[wording.Segment]) -> Text:
    return _line(*((text, "bold" if is_name else "") for text, is_name in segments))
