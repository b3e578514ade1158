"""A comparison as a pull-request comment. It also serves as GitHub's job summary."""

from collections.abc import Iterable, Iterator, Sequence

from reports.diff import wording
from reports.diff.neighbourhood import neighbourhood
from reports.diff.result import Diff, Finding, Improvement
from reports.figures import counted
from reports.text import markdown_code, markdown_text, printable

MARKER = "<!-- archrel-diff -->"
"""By which a script finds its earlier comment."""
MOST_BYTES = 65_000
"""A GitHub comment holds 65,536 characters; GitLab's and a job summary hold more."""

_SHOWN = 10
_ENTRIES_SHOWN = 5
_COMPONENTS_SHOWN = 6
_ARROWS = {"kept": "-->", "new": "==>|new|", "removed": "-.->|removed|"}


def diff_as_markdown(diff: Diff) -> str:
    for shown in (_SHOWN, 3, 1):
        text = "\n\n".join(block for block in _blocks(diff, shown) if block) + "\n"
        if len(text.encode()) <= MOST_BYTES:
            break
    return text


def _code(text: str) -> str:
    """Outside a table, where a bar needs no escape."""
    return markdown_code(wording.shortened(text)).replace("\\|", "|")


def _sentence(segments: Iterable[wording.Segment]) -> str:
    """Names stand in code spans, where no mention, reference or address becomes a link."""
    return "".join(_code(text) if is_name else markdown_text(text) for text, is_name in segments)


def _blocks(diff: Diff, shown: int) -> Iterator[str]:
    yield f"{MARKER}\n### archrel: {diff.verdict} ({wording.tally_text(diff)})"
    yield "\n".join(_findings(diff, diff.findings, shown))
    if diff.accepted:
        yield "**Accepted by a comment**"
        yield "\n".join(_findings(diff, diff.accepted, shown))
    if diff.improvements:
        yield "**Improvements**"
        yield "\n".join(_improvements(diff, diff.improvements, min(shown, 3)))
    yield _sentence(wording.touched_entries(diff, min(shown, _ENTRIES_SHOWN)))
    if has_moved := wording.has_moved(diff):
        yield f"**{wording.headline(diff)}.** {wording.passing_text(diff)}".rstrip()
    yield "\n".join(f"> {_code(note)}  " for note in diff.notes[:shown])
    yield "\n".join(_diagram(diff))
    if has_moved:
        yield "\n".join(_causes(diff, shown))
    small_print = (
        f"{_code(wording.side_text(diff.head))} against {_code(wording.side_text(diff.base))}.",
        f"{wording.figures_text(diff)} {wording.basis_text(diff)}" if has_moved else "",
        _sentence(wording.how_to_accept(diff, diff.findings)),
    )
    yield f"<sub>{' '.join(filter(None, small_print))}</sub>"


def _findings(diff: Diff, findings: Sequence[Finding], shown: int) -> Iterator[str]:
    groups = wording.grouped(findings)
    for finding, others in groups[:shown]:
        label = f"**{finding.severity}** " if finding.reason is None else ""
        reason = f" Reason: {_code(finding.reason)}" if finding.reason else ""
        item = _item(diff, finding) + _sentence(wording.others_like(others, diff.place))
        background = _sentence(wording.background(diff, finding))
        yield f"- {label}{item} _{finding.rule}_{reason}" + (background and f"  \n  {background}")
    if left := sum(len(others) + 1 for _, others in groups[shown:]):
        yield f"- and {counted(left, 'more finding')}"


def _improvements(diff: Diff, improvements: Sequence[Improvement], shown: int) -> Iterator[str]:
    yield from (f"- {_item(diff, each)}" for each in improvements[:shown])
    if left := len(improvements[shown:]):
        yield f"- and {counted(left, 'more improvement')}"


def _item(diff: Diff, item: Finding | Improvement) -> str:
    return f"{_code(diff.place(item.path, item.line))} {_sentence(wording.segments(item))}"


def _causes(diff: Diff, shown: int) -> Iterator[str]:
    if not (causes := wording.main_causes(diff, shown)):
        return
    yield "<details><summary>What caused the change</summary>\n"
    yield "| Change | Function | Where | It was |\n|--:|---|---|---|"
    for cause in causes:
        texts = cause.name, diff.place(cause.path, cause.line)
        name, place = (markdown_code(wording.shortened(text)) for text in texts)
        yield f"| {wording.part_text(diff, cause.change)} | {name} | {place} | {cause.status} |"
    if left := len(diff.causes) - len(causes):
        rest = diff.change - sum(cause.change for cause in causes)
        yield f"| {wording.part_text(diff, rest)} | {counted(left, 'other')} | | |"
    yield "\n</details>"


def _diagram(diff: Diff) -> Iterator[str]:
    part = neighbourhood(diff, _COMPONENTS_SHOWN)
    is_news = wording.has_moved(diff) or any(edge.status != "kept" for edge in part.dependencies)
    if not (part.components and is_news):
        return
    node = {component.name: f"c{i}" for i, component in enumerate(part.components)}
    yield "```mermaid\nflowchart LR"
    for component in part.components:
        label, style = _mermaid_text(component.name), ""
        if mark := part.marks.get(component.name):
            label, style = f"{label}<br>{mark.text}", f":::{mark.style}"
        yield f'  {node[component.name]}["{label}"]{style}'
    for edge in part.dependencies:
        yield f"  {node[edge.source]} {_ARROWS[edge.status]} {node[edge.target]}"
    yield "  classDef worse stroke:#cf222e,stroke-width:3px"
    yield "  classDef better stroke:#1a7f37,stroke-width:3px\n```"


def _mermaid_text(text: str) -> str:
    """All but letters, digits and dots as Mermaid's entity codes: labels are read as Markdown."""
    text = printable(wording.shortened(text, 60))
    return "".join(c if c.isalnum() or c == "." else f"#{ord(c)};" for c in text)
