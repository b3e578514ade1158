"""An analysis on one screen."""

from rich.console import Console
from rich.text import Text

from reports.analysis import wording
from reports.analysis.result import Analysis
from reports.figures import counted, percent_text, reliability_text
from reports.text import printable

_COMPONENTS_SHOWN = 8
_STEPS_SHOWN = 3
_MOST_STEPS = 20
_SKIPPED_SHOWN = 5


def print_analysis(analysis: Analysis, title: str, console: Console) -> None:
    sections = (
        _figure(analysis, title),
        _components(analysis),
        _functions(analysis, console.width),
        _plan(analysis),
        _notes(analysis),
    )
    for number, lines in enumerate(section for section in sections if section):
        for line in [Text()] * bool(number) + lines:
            console.print(line, soft_wrap=True)


def _line(*parts: str | tuple[str, str]) -> Text:
    styled = (part if isinstance(part, tuple) else (part, "") for part in parts)
    return Text.assemble(*((printable(text), style) for text, style in styled))


def _figure(analysis: Analysis, title: str) -> list[Text]:
    system = analysis.system
    lines = sum(module.lines for module in analysis.modules)
    model = ", classic model" if system.model == "classic" else ""
    return [
        _line(
            (title, "bold"),
            f": {counted(len(analysis.modules), 'module')}, {counted(lines, 'line')}",
        ),
        _line(
            ("Reliability ", "bold"),
            (reliability_text(system.reliability), "bold cyan"),
            f" (interval {wording.interval_text(system)}; {system.basis}{model})",
        ),
        _line(f"{wording.headline(system)}. ", (wording.basis_text(system), "dim")),
    ]


def _components(analysis: Analysis) -> list[Text]:
    ranked = sorted(analysis.components, key=lambda component: -component.failure_share)
    # One more row costs no more room than saying that there is one more.
    shown = ranked if len(ranked) <= _COMPONENTS_SHOWN + 1 else ranked[:_COMPONENTS_SHOWN]
    heading = f"Components ({len(ranked)})"
    width = max(len(heading) - 2, *(len(printable(component.name)) for component in shown))
    lines = [
        _line(
            (heading.ljust(width + 2), "bold"), ("  modules  failure    visits  per visit", "dim")
        )
    ]
    for component in shown:
        visits = (
            f"{component.visits:.2f}" if component.visits >= 0.01 else f"{component.visits:.0e}"
        )
        lines.append(
            _line(
                f"  {printable(component.name):{width}}  {len(component.members):7}"
                f"  {percent_text(component.failure_share):>7}  {visits:>8}"
                f"  {reliability_text(component.reliability)}"
            )
        )
    if rest := ranked[len(shown) :]:
        share = percent_text(sum(component.failure_share for component in rest))
        lines.append(_line((f"  and {len(rest)} more, with {share} of the failure", "dim")))
    return lines


def _functions(analysis: Analysis, width: int) -> list[Text]:
    rows = [
        (
            _line(
                f"  {percent_text(function.failure_share):>6}  ",
                (f"{function.path}:{function.line}", "cyan"),
                f" {function.qualname}",
            ),
            _line((wording.reason(function), "dim")),
        )
        for function in wording.first_to_look_at(analysis)
    ]
    fits = all(len(place) + 2 + len(reason) <= width for place, reason in rows)
    gap = Text(": " if fits else "\n" + " " * 10)
    heading = _line(("Look at these first", "bold"), (" (share of failure)", "dim"))
    return [heading, *(place + gap + reason for place, reason in rows)] if rows else []


def _plan(analysis: Analysis) -> list[Text]:
    plan = analysis.plan
    steps = plan.steps[: min(_MOST_STEPS, plan.steps_to_target or _STEPS_SHOWN)]
    lines = [_line(("Do next", "bold"), (" (reliability after each step)", "dim"))] if steps else []
    for step in steps:
        place = f"{step.path}:{step.line}"
        lines.append(
            _line(f"  {reliability_text(step.reliability)}  ", (place, "cyan"), f" {step.advice}")
        )
    if target := wording.target_text(plan):
        rest = " --json lists them all." if (plan.steps_to_target or 0) > _MOST_STEPS else ""
        lines.append(_line(f"  {target}{rest}"))
    return lines


def _notes(analysis: Analysis) -> list[Text]:
    lines = [_line(f"{note}.") for note in wording.structure_notes(analysis)]
    for skipped in analysis.skipped[:_SKIPPED_SHOWN]:
        lines.append(_line((f"Skipped {skipped.path}: {skipped.reason}", "yellow")))
    if (more := len(analysis.skipped) - _SKIPPED_SHOWN) > 0:
        lines.append(_line((f"Skipped {more:,} more: the report lists them.", "yellow")))
    lines.append(_line((f"{wording.reach_text(analysis)}.", "dim")))
    if analysis.system.sharpen:
        lines.append(_line((f"To sharpen the figure, add {analysis.system.sharpen[0]}.", "dim")))
    return lines
