"""An analysis on one screen of 80 by 40."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rich.text import Text

from reports.analysis import wording
from reports.analysis.failures import failure_sentences
from reports.analysis.leads import Lead, Quote, leads_of
from reports.analysis.outside import unlimited_places
from reports.analysis.result import Analysis
from reports.analysis.study import Study
from reports.analysis.wrapping import line_of, rows_taken, wrapped
from reports.figures import counted, percent_text, reliability_text
from reports.text import printable

_SCREEN_ROWS = 40
_MOST_STEPS = 20
_LONGEST_NAME = 36
_INDENT = 5


class _Counts(NamedTuple):
    """How many of each are shown."""

    leads: int
    components: int
    functions: int
    skipped: int


_FULLEST_FIRST = [
    _Counts(*counts)
    for counts in (
        *((5, 8, 5, 5), (4, 8, 4, 5), (3, 8, 3, 5), (3, 6, 3, 3), (3, 5, 2, 2), (3, 4, 2, 1)),
        *((3, 4, 1, 1), (3, 3, 1, 1), (3, 2, 0, 1), (2, 3, 1, 1), (2, 3, 0, 1), (1, 3, 0, 1)),
    )
]


def analysis_summary(study: Study, width: int, following: Sequence[str]) -> Text:
    """Leaves room for the `following` lines and a prompt. Steps to a target come on top."""
    analysis = study.analysis
    leads = leads_of(study, _FULLEST_FIRST[0].leads)
    room = _SCREEN_ROWS - 1 - rows_taken(map(line_of, following), width)
    real = sum(bool(lead.step.count) for lead in leads)
    for counts in _FULLEST_FIRST:
        sections = [
            _heading(analysis, study.program.project.name, width),
            _leads(analysis, leads[: max(counts.leads, real)], width),
            _components(analysis, counts.components, width),
            _outside(analysis, width),
            _functions(analysis, counts.functions, width),
            _notes(analysis, counts.skipped, width),
        ]
        shown = [lines for lines in map(list, sections) if lines]
        if sum(rows_taken(lines, width) + 1 for lines in shown) - 1 <= room:
            break
    if steps := list(_steps_to_target(analysis, width)):
        shown.insert(-1, steps)
    return Text("\n\n").join(Text("\n").join(lines) for lines in shown)


def _heading(analysis: Analysis, title: str, width: int) -> Iterator[Text]:
    system = analysis.system
    lines = sum(module.lines for module in analysis.modules)
    size = f": {counted(len(analysis.modules), 'module')}, {counted(lines, 'line')}"
    yield from wrapped(line_of((title, "bold"), size), width)
    interval = "" if wording.is_range(system) else f"interval {wording.interval_text(system)}; "
    figure = line_of(
        "Reliability ",
        (wording.figure_text(system), "bold cyan"),
        f" ({interval}{wording.basis_name(system)}). {wording.headline(system)}. ",
        (wording.basis_text(system), "dim"),
    )
    yield from wrapped(figure, width)
    if sentences := " ".join(failure_sentences(analysis)):
        yield from wrapped(line_of(sentences), width)


def _leads(analysis: Analysis, leads: Sequence[Lead], width: int) -> Iterator[Text]:
    if leads:
        yield line_of((wording.leads_heading(leads[0].is_crash, bool(leads[0].step.count)), "bold"))
    for number, lead in enumerate(leads, 1):
        step = lead.step
        place = line_of(
            f"  {number}. ",
            (analysis.place(step.path, step.line), "cyan"),
            " ",
            (wording.lead_title(lead.function, lead.risk), "bold"),
        )
        yield from wrapped(place, width, _INDENT)
        margin = " " * _INDENT
        if lead.quote:
            yield line_of(margin, ("| ", "dim")) + _code(lead.quote, width - _INDENT - 2)
        if reason := wording.lead_reason(step, lead.function, quoting=True):
            yield from wrapped(line_of(margin, reason), width, _INDENT)
        yield from wrapped(line_of(margin, (_advice(analysis, lead), "green")), width, _INDENT)
        if step.count:
            continue
        yield from wrapped(
            line_of(margin, (_entries(lead, width - _INDENT), "dim")), width, _INDENT
        )


def _advice(analysis: Analysis, lead: Lead) -> str:
    """It need not repeat an operation that stands above it."""
    advice = "".join(wording.advice_parts(lead.step, lead.risk, quoting=not lead.quote))
    return f"{advice}. {wording.also_text(lead.step, analysis.notebooks)}".rstrip()


def _code(quote: Quote, width: int) -> Text:
    """On one row, which keeps the operation in view."""
    before, operation, after = map(printable, quote)
    room = max(width - len(operation) - bool(after), 12)
    if operation and len(before) > room:
        before = f"…{before[1 - room :]}"
    code = line_of(before, (operation, "yellow underline"), after)
    code.truncate(width, overflow="ellipsis")
    return code


def _entries(lead: Lead, width: int) -> str:
    if not lead.entries:
        return wording.no_entries_text(lead.function)
    verb = wording.entries_verb(lead.is_crash)
    names = [entry.name for entry in lead.entries]
    return f"{verb} {_as_many_as_fit(names, width - len(verb) - 2, 'more entry point')}."


def _as_many_as_fit(names: Sequence[str], width: int, noun: str = "") -> str:
    """At least the first."""
    for count in range(min(len(names), width), 0, -1):
        text, rest = ", ".join(names[:count]), len(names) - count
        if rest:
            text += f" and {counted(rest, noun)}" if noun else f" +{rest}"
        if len(printable(text)) <= width or count == 1:
            return text
    return ""


def _components(analysis: Analysis, count: int, width: int) -> Iterator[Text]:
    ranked = sorted(analysis.components, key=lambda component: -component.failure_share)
    # One more row costs no more room than saying that there is one more.
    shown = ranked if len(ranked) <= count + 1 else ranked[:count]
    heading = f"Components ({len(ranked)})"
    longest = max(len(heading) - 2, *(line_of(c.name).cell_len for c in shown))
    column = min(longest, _LONGEST_NAME) + 2
    yield line_of((heading.ljust(column), "bold"), ("  modules  failure  calls into", "dim"))
    dependencies = sorted(analysis.architecture.dependencies, key=lambda d: -d.calls)
    package = wording.shared_package([c.name for c in shown])
    for component in shown:
        row = line_of(f"  {component.name}")
        row.pad_right(max(0, column - row.cell_len))
        row.append(f"  {len(component.members):7}  {percent_text(component.failure_share):>7}")
        used = [d.target.removeprefix(package) for d in dependencies if d.source == component.name]
        if used:
            row += line_of("  ", (_as_many_as_fit(used, width - row.cell_len - 2), "dim"))
            row.truncate(max(width, column + 18), overflow="ellipsis")
        yield row
    if rest := ranked[len(shown) :]:
        share = percent_text(sum(component.failure_share for component in rest))
        yield line_of((f"  and {len(rest)} more, with {share} of the failure", "dim"))


def _outside(analysis: Analysis, width: int) -> Iterator[Text]:
    if not analysis.outside:
        return
    yield line_of(("Outside services", "bold"), (" (entry points that go down with each)", "dim"))
    services = [f"{service.name} ({len(service.takes_down):,})" for service in analysis.outside]
    yield from wrapped(line_of("  ", _as_many_as_fit(services, width - 2)), width, 2)
    if places := [analysis.place(p.path, p.line) for p in unlimited_places(analysis.outside)]:
        start = "  No timeout at "
        named = _as_many_as_fit(places, width - len(start))
        yield from wrapped(line_of(start, (named, "cyan")), width, 4)


def _functions(analysis: Analysis, count: int, width: int) -> Iterator[Text]:
    functions = wording.first_to_look_at(analysis, count)
    if functions:
        yield line_of(("Riskiest functions", "bold"), (" (share of failure)", "dim"))
    for function in functions:
        row = line_of(
            f"  {percent_text(function.failure_share):>6}  ",
            (analysis.place(function.path, function.line), "cyan"),
            f" {function.qualname}: ",
            (wording.reason(function), "dim"),
        )
        yield from wrapped(row, width, 10)


def _steps_to_target(analysis: Analysis, width: int) -> Iterator[Text]:
    plan = analysis.plan
    if not (target := wording.target_text(plan)):
        return
    yield line_of(("Do next", "bold"), (" (reliability after each step)", "dim"))
    for step in plan.steps[: min(_MOST_STEPS, plan.steps_to_target or 3)]:
        after = f"  {reliability_text(step.reliability)}  "
        place = analysis.place(step.path, step.line)
        why = (f" {wording.graded_reason(step)}".rstrip(), "dim")
        row = line_of(after, (place, "cyan"), f" {step.advice}.", why)
        yield from wrapped(row, width, len(after))
    rest = " --json lists them all." if (plan.steps_to_target or 0) > _MOST_STEPS else ""
    yield from wrapped(line_of(f"  {target}{rest}"), width, 2)


def _notes(analysis: Analysis, count: int, width: int) -> Iterator[Text]:
    notes = [(f"{note}.", "") for note in wording.structure_notes(analysis)]
    notes += [(f"Skipped {s.path}: {s.reason}", "yellow") for s in analysis.skipped[:count]]
    if (more := len(analysis.skipped) - count) > 0:
        notes.append((f"Skipped {more:,} more: the report lists them.", "yellow"))
    notes.append((f"{wording.reach_text(analysis)}.", "dim"))
    if analysis.system.sharpen:
        notes.append((f"To sharpen the figure, add {analysis.system.sharpen[0]}.", "dim"))
    for note in notes:
        yield from wrapped(line_of(note), width, 2)
