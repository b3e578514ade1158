"""An analysis in plain words, the same in every report."""

import math
import re
from collections.abc import Sequence

from archextract.risks import RiskKind
from archextract.sources.limits import is_notebook
from reports.analysis.result import (
    Analysis,
    Basis,
    CycleResult,
    FunctionResult,
    Plan,
    RiskResult,
    Step,
    SystemResult,
)
from reports.figures import counted, odds_text, percent_text, reliability_text
from reports.places import Notebooks, place_text

RISK_NAMES: dict[RiskKind, str] = {
    "division": "division",
    "index": "index",
    "key": "key lookup",
    "conversion": "conversion",
    "unpacking": "unpacking",
    "next": "next()",
    "none": "possible None",
    "io": "I/O call",
    "attribute": "attribute lookup",
    "type": "use of a wrong type",
    "call": "mismatched call",
    "name": "name lookup",
    "domain": "library call",
    "mutation": "change during iteration",
    "raised": "raise or assert",
}

RISK_ADVICE: dict[RiskKind, str] = {
    "division": "Guard {} against a zero divisor",
    "index": "Guard {} against an index out of range",
    "key": "Guard {} against a missing key",
    "conversion": "Guard {} against a value that does not convert",
    "unpacking": "Guard {} against the wrong number of values",
    "next": "Guard {} against an exhausted iterator",
    "none": "Guard {} against None",
    "io": "Handle a failure of {}, which depends on the outside world",
    "attribute": "Guard {} against a value that lacks the attribute",
    "type": "Guard {} against a value of the wrong type",
    "call": "Give {} the arguments that its callee takes",
    "name": "Make sure that {} is defined on every path",
    "domain": "Guard {} against a value that it refuses",
    "mutation": "Loop over a copy, since {} changes the collection in its own loop",
    "raised": "Handle or prevent {}, which can end as a crash",
}

BASIS_MEANING: dict[Basis, str] = {
    "assumed": "From source alone: trust the ranking more than the figure.",
    "traced": "Usage was traced. Every traced run passed, which caps the failure rate.",
    "calibrated": "Scaled to the runs and failures that were observed.",
}


def basis_text(system: SystemResult) -> str:
    if system.assumed_share > 0.99 or not system.mass:
        return BASIS_MEANING[system.basis]
    known = percent_text(round(1 - system.assumed_share, 9))
    rest = "Usage is assumed." if system.basis == "assumed" else BASIS_MEANING[system.basis]
    if system.observed_failures:
        return f"{known} of the failure was counted, measured or given; the rest is scaled to fit."
    return f"{known} of the failure rests on reliabilities that you measured or gave. {rest}"


def basis_name(system: SystemResult) -> str:
    return system.basis + (", classic model" if system.model == "classic" else "")


def is_range(system: SystemResult) -> bool:
    """A figure that rests on assumptions is given as its interval, unless that is a point."""
    return system.basis == "assumed" and len({odds_text(1 - end) for end in system.interval}) > 1


def figure_text(system: SystemResult) -> str:
    return interval_text(system) if is_range(system) else reliability_text(system.reliability)


def odds_range_text(system: SystemResult) -> str:
    return " to ".join(odds_text(1 - end) for end in reversed(system.interval))


def headline(system: SystemResult) -> str:
    if system.failure <= 0:
        return "No run is expected to fail"
    if is_range(system):
        return f"Expect {odds_range_text(system)} runs to fail"
    return f"Expect about {odds_text(system.failure)} runs to fail"


def interval_text(system: SystemResult) -> str:
    return " to ".join(map(reliability_text, system.interval))


def first_to_look_at(analysis: Analysis, count: int = 10) -> list[FunctionResult]:
    ranked = sorted(analysis.functions, key=lambda function: -function.failure_share)
    return [function for function in ranked[:count] if function.failure_share > 0]


def shared_package(names: Sequence[str]) -> str:
    """With its dot, where all the names start with the same."""
    packages = {name.partition(".")[0] for name in names}
    return f"{packages.pop()}." if len(packages) == 1 else ""


def risk_of(step: Step, function: FunctionResult) -> RiskResult | None:
    """The operation that the step's advice names."""
    return None if step.risk is None else function.risks[step.risk]


def leads_heading(are_crashes: bool, have_happened: bool = False) -> str:
    if have_happened:
        return "Fix these first"
    return "Most likely to crash" if are_crashes else "Where to look first"


def lead_title(function: FunctionResult, risk: RiskResult | None) -> str:
    name = "top-level code" if function.kind == "module" else function.qualname
    return f"{risk.raises.rpartition('.')[2]} in {name}" if risk else name


def advice_parts(step: Step, risk: RiskResult | None, quoting: bool) -> tuple[str, str, str]:
    """The advice before, in and after the operation. Unless `quoting`, it names only its kind."""
    if not risk:
        return step.advice, "", ""
    before, *after = re.split(rf"(?<= ){re.escape(risk.text)}(?![^ ,;])", step.advice, maxsplit=1)
    if quoting and after:
        return before, risk.text, after[0]
    is_value = risk.kind in ("none", "attribute", "type")  # named after the value, not its use
    if is_value or before.endswith("reaches "):
        return "this line".join([before, *after]), "", ""
    return f"the {RISK_NAMES[risk.kind]}".join([before, *after]), "", ""


def graded_reason(graded: Step | RiskResult, quoting: bool = True) -> str:
    """The reason quotes the source, so unless `quoting` the grade stands alone."""
    grade = (graded.grade or "").capitalize()
    if graded.because and quoting:
        return f"{grade}: {graded.because.removesuffix('.')}."
    return grade and f"{grade}."


def lead_reason(step: Step, function: FunctionResult, quoting: bool) -> str:
    if step.grade:
        return graded_reason(step, quoting)
    return "" if step.count else sentence(reason(function))


def sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."


def also_text(step: Step, notebooks: Notebooks) -> str:
    """The other lines that the step mends."""
    if len(step.also) > 3:
        more = f"{len(step.also):,} more lines"
        return "" if more in step.advice else f"The same on {more}."
    if all(each.path == step.path and each.path not in notebooks for each in step.also):
        lines = ", ".join(str(each.line) for each in step.also)
        return lines and f"The same on line{'s' * (len(step.also) > 1)} {lines}."
    places = "; ".join(place_text(notebooks, each.path, each.line) for each in step.also)
    return f"The same at {places}."


def entries_verb(is_crash: bool) -> str:
    return "Takes down" if is_crash else "A fault here would take down"


def no_entries_text(function: FunctionResult) -> str:
    if function.reached in ("unreached", "untested"):
        return "No entry point is seen to reach it."
    return "No entry point is likely to fail with it: it is caught, or far from them."


def reason(function: FunctionResult) -> str:
    """Why this function has its share: how much it is used, and what can go wrong in it."""
    if function.observed:
        return f"{_usage_words(function).replace('in ', 'used in ', 1)}; has really failed"
    parts = [_usage_words(function), *_hazard_words(function)]
    if function.escape < 0.9:
        parts.append(f"handlers stop {percent_text(1 - function.escape)} of its failures")
    return "; ".join(parts)


def _usage_words(function: FunctionResult) -> str:
    if function.reached == "unreached":
        return "no run is seen to reach it"
    if function.reached == "untested":
        return "no traced run reached it"
    if function.reached == "import":
        return "runs on import"
    if function.usage > 1 - 1e-9:
        return "in every run"
    return f"in {percent_text(function.usage)} of runs"


def _hazard_words(function: FunctionResult) -> list[str]:
    if function.source != "estimated":
        return [f"its {function.source} reliability is {reliability_text(function.reliability)}"]
    operational, logical = (
        -math.log(max(r, 1e-300)) for r in (function.operational, function.logical)
    )
    words = [(operational, _risk_words(function))] if function.risks else []
    words.append((logical, _size_words(function)))
    largest = max(operational, logical)
    return [text for hazard, text in sorted(words, reverse=True) if hazard >= largest / 3]


def _risk_words(function: FunctionResult) -> str:
    risks = [risk for risk in function.risks if risk.accepted is None]
    if not risks:
        return counted(len(function.risks), "accepted risk")
    worst = max(risks, key=lambda risk: risk.failure)
    others = f" and {len(risks) - 1} more" if len(risks) > 1 else ""
    where = "" if is_notebook(function.path) else f" at line {worst.line}"  # not a cell's line
    return f"unguarded {RISK_NAMES[worst.kind]}{where} ({worst.grade}){others}"


def _size_words(function: FunctionResult) -> str:
    # Coverage counts paths by statement, so it may know fewer than the complexity says.
    paths = function.covered_paths[1] if function.covered_paths else function.complexity
    measures = f"{counted(function.lines, 'line')}, {counted(paths, 'path')}"
    size = f"{'large and branchy' if function.complexity >= 10 else 'room for faults'} ({measures})"
    if function.history and function.history[1]:
        size += f", fixed {counted(function.history[1], 'time')} in two years"
    if function.covered_paths:
        size += f", tests cover {function.covered_paths[0]} of {function.covered_paths[1]}"
    return size


def target_text(plan: Plan) -> str | None:
    if plan.target is None:
        return None
    if plan.steps_to_target is None:
        return (
            f"The target {plan.target} is out of reach of these kinds of change: "
            f"all of them together give {reliability_text(plan.best)}. "
            "Tests count among them only with --coverage."
        )
    if plan.steps_to_target == 0:
        return f"The target {plan.target} is already met."
    return f"The target {plan.target} takes the first {counted(plan.steps_to_target, 'step')}."


def cuts_text(cycle: CycleResult) -> str:
    imports = sum(cut.callee.endswith(":<module>") for cut in cycle.cuts)
    kinds = (len(cycle.cuts) - imports, "call"), (imports, "import")
    return " and ".join(counted(count, kind) for count, kind in kinds if count)


def structure_notes(analysis: Analysis) -> list[str]:
    """What else the analysis found, each with the place of its first case."""
    notes, architecture = [], analysis.architecture
    accepted = [(f.path, r.line) for f in analysis.functions for r in f.risks if r.accepted]
    if accepted:
        notes.append(
            f"{counted(len(accepted), 'accepted risk is', 'accepted risks are')} left out of the "
            f"plan, as at {analysis.place(*accepted[0])}"
        )
    for cycle in architecture.cycles[:1]:
        first = cycle.cuts[0]
        notes.append(
            f"{counted(len(architecture.cycles), 'dependency cycle')}: cutting "
            f"{cuts_text(cycle)} frees {len(cycle.components)} components, "
            f"starting at {analysis.place(first.path, first.line)}"
        )
    for module in architecture.misplaced[:1]:
        notes.append(
            f"{counted(len(architecture.misplaced), 'misplaced module')}: "
            f"{module.module} belongs with {module.belongs_with}"
        )
    for handler in analysis.swallowed[:1]:
        notes.append(
            f"{counted(len(analysis.swallowed), 'handler hides', 'handlers hide')} every error "
            f"instead of repairing it, as at {analysis.place(handler.path, handler.line)}"
        )
    return notes


def reach_text(analysis: Analysis) -> str:
    """How much of the code the figure can speak for."""
    functions = [f for f in analysis.functions if f.kind == "function"]
    reached = sum(f.reached not in ("unreached", "untested") for f in functions)
    kind = analysis.system.taken_for
    taken = f"Taken for a {kind} (--taken-for corrects it): " if kind else ""
    return (
        f"{taken}{counted(len(analysis.entries), 'entry point')}; runs reach {reached:,} of "
        f"{counted(len(functions), 'function')}; "
        f"{percent_text(analysis.call_sites.unresolved_share)} of calls unresolved"
    )
