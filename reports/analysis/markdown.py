"""An analysis as a Markdown page."""

from collections.abc import Iterable, Sequence

from reports.analysis import wording
from reports.analysis.failures import failure_sentences
from reports.analysis.outside import SourceLine
from reports.analysis.result import Analysis
from reports.figures import percent_text, reliability_text
from reports.text import markdown_code, markdown_text

_ROWS_SHOWN = 10


def analysis_as_markdown(analysis: Analysis, title: str) -> str:
    system = analysis.system
    interval = "" if wording.is_range(system) else f"interval {wording.interval_text(system)}; "
    sections = [
        f"# Reliability of {markdown_text(title)}",
        f"**{wording.figure_text(system)}** ({interval}{system.basis}, {system.model} model). "
        f"{wording.headline(system)}. {wording.basis_text(system)}",
        markdown_text(" ".join(failure_sentences(analysis))),
        _failures(analysis),
        _plan(analysis),
        markdown_text(wording.target_text(analysis.plan) or ""),
        _functions(analysis),
        _components(analysis),
        _outside(analysis),
        _outside_calls(analysis),
        _entries(analysis),
        _notes(analysis),
        _accepted(analysis),
    ]
    return "\n\n".join(filter(None, sections)) + "\n"


def _table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (headings, ["---"] * len(headings), *rows)]
    return "\n".join([f"## {title}", "", *lines]) if len(lines) > 2 else ""


def _failures(analysis: Analysis) -> str:
    rows = (
        (
            f"{failure.count:,}",
            markdown_code(analysis.place(failure.path, failure.line)),
            markdown_code(failure.type),
            "yes" if failure.predicted else "no",
        )
        for failure in analysis.failures[:_ROWS_SHOWN]
    )
    return _table("What really failed", ("Times", "Place", "Exception", "Predicted"), rows)


def _functions(analysis: Analysis) -> str:
    rows = (
        (
            percent_text(function.failure_share),
            markdown_code(analysis.place(function.path, function.line)),
            markdown_code(function.qualname),
            markdown_text(wording.reason(function)),
        )
        for function in wording.first_to_look_at(analysis)
    )
    return _table("Look at these first", ("Share of failure", "Place", "Function", "Why"), rows)


def _components(analysis: Analysis) -> str:
    rows = (
        (
            markdown_code(component.name),
            str(len(component.members)),
            percent_text(component.failure_share),
            f"{component.visits:.3g}",
            reliability_text(component.reliability),
        )
        for component in sorted(analysis.components, key=lambda c: -c.failure_share)
    )
    return _table(
        "Components", ("Name", "Modules", "Share of failure", "Visits", "Per visit"), rows
    )


def _outside(analysis: Analysis) -> str:
    rows = (
        (
            markdown_code(service.name),
            markdown_text(service.kind),
            f"{len(service.calls):,}",
            f"{len(service.takes_down):,} of the {len(service.needed_by):,} that need it",
            "not given" if service.reliability is None else reliability_text(service.reliability),
        )
        for service in analysis.outside
    )
    headings = "Service", "Kind", "Calls", "Entry points taken down", "Reliability of a call"
    return _table("Outside services", headings, rows)


def _outside_calls(analysis: Analysis) -> str:
    def places(lines: Sequence[SourceLine]) -> str:
        named = ", ".join(markdown_code(analysis.place(p.path, p.line)) for p in lines[:3])
        return f"{named} and {len(lines) - 3:,} more" if lines[3:] else named or "none"

    calls = [(s, call) for s in analysis.outside for call in s.calls if call.can_hang]
    rows = (
        (
            markdown_code(service.name),
            markdown_code(analysis.place(call.path, call.line)),
            places(call.no_timeout_from) if call.no_timeout_from else "the call itself",
            places(call.retries),
            places(call.handlers),
            f"{len(call.takes_down):,}",
        )
        for service, call in sorted(calls, key=lambda c: -len(c[1].takes_down))[:_ROWS_SHOWN]
    )
    headings = "Service", "Call", "Left out at", "Retry", "Handler", "Entry points taken down"
    part = f" ({_ROWS_SHOWN} of {len(calls):,})" if calls[_ROWS_SHOWN:] else ""
    return _table(f"Outside calls with no timeout{part}", headings, rows)


def _entries(analysis: Analysis) -> str:
    rows = (
        (
            markdown_code(entry.function),
            markdown_text(entry.reason),
            percent_text(entry.weight),
            ("" if entry.exact else "at least ") + reliability_text(entry.reliability),
        )
        for entry in analysis.entries[:_ROWS_SHOWN]
    )
    return _table("Heaviest entry points", ("Function", "Kind", "Runs", "With its callees"), rows)


def _plan(analysis: Analysis) -> str:
    rows = (
        (
            markdown_code(analysis.place(step.path, step.line)),
            markdown_text(f"{step.advice}. {wording.also_text(step, analysis.notebooks)}".rstrip()),
            _with_code(wording.graded_reason(step)),
            f"+{step.gain:.2g}",
            reliability_text(step.reliability),
        )
        for step in analysis.plan.steps
    )
    return _table("Do next", ("Place", "Change", "Why", "Gain", "Reliability after it"), rows)


def _with_code(words: str) -> str:
    """A reason marks its pieces of code with backticks."""
    parts = words.split("`")
    return "".join(
        markdown_code(part) if part and number % 2 else markdown_text(part)
        for number, part in enumerate(parts)
    )


def _accepted(analysis: Analysis) -> str:
    rows = (
        (
            markdown_code(analysis.place(function.path, risk.line)),
            _with_code(wording.graded_reason(risk)),
            markdown_text(risk.accepted),
        )
        for function in analysis.functions
        for risk in function.risks
        if risk.accepted
    )
    return _table("Accepted", ("Place", "Risk", "Accepted because"), rows)


def _notes(analysis: Analysis) -> str:
    notes = [
        f"{note}." for note in (*wording.structure_notes(analysis), wording.reach_text(analysis))
    ]
    notes += [f"Skipped {skipped.path}: {skipped.reason}" for skipped in analysis.skipped]
    notes += analysis.warnings
    if analysis.system.sharpen:
        notes.append(f"To sharpen the figure, add {'; '.join(analysis.system.sharpen)}.")
    return "\n".join(["## Notes", "", *(f"- {markdown_text(note)}" for note in notes)])
