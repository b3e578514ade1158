"""An explanation on the terminal."""

from rich.console import Console

from reports.analysis import wording
from reports.explanation.function import tell_function
from reports.explanation.part import tell_part
from reports.explanation.result import Explanation
from reports.explanation.sheet import Sheet
from reports.figures import reliability_text

_STEPS_SHOWN = 5
_NAMESAKES_SHOWN = 3


def print_explanation(told: Explanation, console: Console, in_full: bool = False) -> None:
    sheet = Sheet(console.width if console.is_terminal else 100, in_full)
    if told.function:
        tell_function(sheet, told, told.function)
    if told.part:
        tell_part(sheet, told, told.part)
    _advice(sheet, told)
    _namesakes(sheet, told)
    for line in sheet.lines:
        console.print(line, soft_wrap=True)


def _advice(sheet: Sheet, told: Explanation) -> None:
    system = told.system
    sheet.heading("What to do")
    sheet.say(
        f"The system's reliability is {reliability_text(system.reliability)} (interval "
        f"{wording.interval_text(system)}; {system.basis}). {wording.basis_text(system)}"
    )
    if not told.steps:
        sheet.say("No change here is known to raise it.")
    rows = [
        (
            f"+{step.gain:.2g}",
            reliability_text(step.reliability),
            f"{told.place(step.path, step.line)} {step.advice}",
        )
        for step in told.steps
    ]
    reasons = [
        f"{wording.graded_reason(step)} {wording.also_text(step, told.notebooks)}".strip()
        for step in told.steps
    ]
    sheet.table((">gain", "system", "step"), rows, _STEPS_SHOWN, reasons)


def _namesakes(sheet: Sheet, told: Explanation) -> None:
    if told.namesakes:
        sheet.heading("Others of that name")
        rows = [(other.kind, other.name) for other in told.namesakes]
        sheet.table(("--kind", "name"), rows, _NAMESAKES_SHOWN)
