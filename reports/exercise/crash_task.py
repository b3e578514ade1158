"""The task on one crash: the input that causes it, and the way that its exception takes."""

from archextract.entries.entry import EntryKind
from reliability.result import WorkedStep
from reports.exercise.material import Clause, Crash, Frame, Outcome, Witness
from reports.exercise.task import Question, Task

_OUTCOMES: dict[Outcome, str] = {
    "passes": "does not match",
    "handles": "takes it, and the run goes on in that handler, which ends on line {last}",
    "exits": "takes it, and ends the program",
    "reraises": "takes it, but raises the same class again",
    "replaces": "takes it, and raises `{raises}` in its place",
}
_CALLERS = (
    " Whether today's callers can bring this about takes more reading, and is worth discussing."
)
_PROGRAM = "the program stops with a traceback and exit status 1"
_FRAMEWORK = "it goes to the framework that called it, and this request, command or task fails"
_ENDS: dict[EntryKind, str] = {
    "script": _PROGRAM,
    "main": _PROGRAM,
    "handler": _FRAMEWORK,
    "hook": _FRAMEWORK,
    "plugin": _FRAMEWORK,
}


def crash_task(crash: Crash) -> Task:
    witness, (first, *callers) = crash.witness, crash.frames
    name = first.listing.name
    way = ", ".join(f"called from {f.listing.path}:{f.line}" for f in callers)
    return Task(
        f"A crash in {name}",
        f"Take `{name}` to be {way}." if callers else "It has no caller to follow.",
        (
            Question(
                f"Find an input on which line {witness.line} of `{name}` raises an exception. "
                "What else must hold for the line to run? Name the exception.",
                _input(witness),
                room=5,
            ),
            Question(
                "Follow the exception, function by function. Where does it end?",
                tuple(WorkedStep("", _step(f, f is crash.frames[-1])) for f in crash.frames),
                room=len(crash.frames) + 3,
            ),
        ),
        tuple(frame.listing for frame in crash.frames),
    )


def _input(witness: Witness) -> tuple[WorkedStep, ...]:
    copied = f" That is the value of `{witness.operand}`." * (witness.operand != witness.source)
    paragraphs = [
        f"Let `{witness.source}` be {witness.value}.{copied} Then `{witness.operation}` "
        f"{witness.why}, and raises `{witness.raises}`.",
        f"The line runs if {', and '.join(witness.conditions)}."
        if witness.conditions
        else "No test stands in the way of the line.",
        "Other inputs may do as well." + _CALLERS * bool(witness.parameter),
    ]
    return tuple(WorkedStep("", paragraph) for paragraph in paragraphs)


def _step(frame: Frame, is_last: bool) -> str:
    name = frame.listing.name
    sentences = [f"In `{name}`, {frame.listing.path}:{frame.line} raises `{frame.arrives_as}`."]
    sentences += map(_clause, frame.clauses) if frame.clauses else ["No `except` covers that line."]
    if frame.leaves_as is None:
        sentences.append("The exception ends here.")
    elif is_last and frame.entry:
        end = _ENDS.get(frame.entry, "it goes to whoever called the project")
        sentences.append(f"`{name}` is an entry point, so {end}.")
    return " ".join(sentences)


def _clause(clause: Clause) -> str:
    outcome = _OUTCOMES[clause.outcome].format(raises=clause.raises, last=clause.last_line)
    return f"`{clause.heading}` on line {clause.line} {outcome}."
