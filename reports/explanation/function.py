"""A function's story on the terminal."""

from collections.abc import Sequence

from reports.analysis import wording
from reports.analysis.result import CallResult
from reports.explanation.estimate import line_text, tell_estimate
from reports.explanation.result import BasisPath, Explanation, FunctionStory
from reports.explanation.sheet import Sheet, number
from reports.figures import counted, percent_text, reliability_text
from reports.raises.terminal import tell_raises

RESOLUTIONS = {
    "import": "import",
    "value": "followed in the source",
    "annotation": "by an annotation",
    "override": "a subclass's version",
    "implicit": "a property or special method",
    "built-name": "by a name that is partly known",
    "callback": "handed to outside code",
    "decorated": "through a decorator",
    "wrapped": "by a decorator's wrapper",
    "supplied": "handed to a function that calls it",
    "around": "runs with this entry point",
    "guess": "guessed by name",
    "traced": "seen in the trace",
}
_ACTIONS = {"recovers": "recovers", "reraises": "raises again", "swallows": "hides the failure"}
_MOST_LINES = 80
_MOST_PATHS = 6


def tell_function(sheet: Sheet, told: Explanation, story: FunctionStory) -> None:
    _head(sheet, told, story)
    tell_estimate(sheet, told, story)
    sheet.heading("What comes out of it")
    tell_raises(sheet, story.raises, story.quotes, told.notebooks)
    _source(sheet, story)
    _paths(sheet, story)
    _calls(sheet, "caller", story.callers, "Nothing in the project calls it.")
    _calls(sheet, "callee", story.callees, "It calls nothing in the project.")


def _head(sheet: Sheet, told: Explanation, story: FunctionStory) -> None:
    function, (place, count) = story.result, story.rank
    sheet.heading(f"Function {function.qualname}", told.place(function.path, function.line))
    if function.path in told.notebooks:
        sheet.say(f"The lines below count through all code cells; this is line {function.line}.")
    sheet.say(story.summary, "italic")
    sheet.say(f"In the module {function.module}, of the component {story.component.name}.")
    sheet.say(
        f"{percent_text(function.failure_share)} of the project's failure, number {place:,} of "
        f"{count:,}: {wording.reason(function)}."
    )
    kind = "composite"
    if function.kind == "module":
        kind = "when it is run as a script"
    elif function.elementary:
        kind = "elementary: it calls nothing else in the project"
    sheet.say(
        f"Reliability {reliability_text(function.reliability)} alone, and "
        f"{reliability_text(story.with_callees)} with its callees ({kind})."
    )


def _source(sheet: Sheet, story: FunctionStory) -> None:
    function, source = story.result, story.flow.source
    if not source:
        return
    sheet.heading("Control flow")
    sheet.say("The chance that one call runs each line. ! marks a risky operation.")
    risky = {risk.line for risk in function.risks}
    texts = [line.text.expandtabs(4) for line in source]
    margin = min(len(text) - len(text.lstrip()) for text in texts)
    rows = [
        (
            str(line.line),
            "" if line.chance is None else number(line.chance),
            "!" * (line.line in risky),
            text[margin:],
        )
        for line, text in zip(source, texts, strict=True)
    ]
    sheet.table((">line", ">chance", "", ""), rows, _MOST_LINES)
    for handler in function.handlers:
        action = _ACTIONS[handler.action]
        if handler.attempts > 1 and handler.action == "recovers":
            action = f"tries again, {handler.attempts} attempts in all"
        sheet.say(f"Line {handler.line} catches {', '.join(handler.catches)} and {action}.")


def _paths(sheet: Sheet, story: FunctionStory) -> None:
    flow = story.flow
    sheet.heading("Basis paths", f"{len(flow.paths):,}")
    size = f"{counted(flow.blocks, 'block')} and {counted(flow.edges, 'edge')}."
    if not flow.paths:
        sheet.say(f"{size} No path leads to the exit.")
        return
    sheet.say(f"{size} Every path is a combination of these, so they are the ones to test.")
    rows = [(number(path.chance), _route(path)) for path in flow.paths]
    sheet.table((">chance", "decisions, by line"), rows, _MOST_PATHS)


def _route(path: BasisPath) -> str:
    decisions = [f"{decision.line} {decision.label}".strip() for decision in path.decisions]
    ending = path.end.label if path.end.label in ("return", "raise") else "end"
    return ", ".join([*decisions, f"{ending} at {path.end.line}"])


def _calls(sheet: Sheet, side: str, calls: Sequence[CallResult], none: str) -> None:
    sheet.heading(f"{side.capitalize()}s", f"{len(calls):,}")
    if not calls:
        sheet.say(none)
    rows = [(number(c.chance), line_text(c), getattr(c, side), _how(c)) for c in calls]
    sheet.table((">chance", ">line", side, "resolved"), rows)


def _how(call: CallResult) -> str:
    notes = ["indirect"] * call.indirect + ["under a handler"] * bool(call.passes)
    return ", ".join([RESOLUTIONS.get(call.resolution, call.resolution), *notes])
