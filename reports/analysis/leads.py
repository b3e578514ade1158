"""What a report opens with: the plan's first steps against a crash, with their evidence."""

import heapq
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, tee
from typing import NamedTuple

from archextract.risks import Risk
from reliability.prediction.system import ANY_EXCEPTION, FATAL
from reports.analysis import wording
from reports.analysis.affected import AffectedEntries
from reports.analysis.catching import hides
from reports.analysis.result import Analysis, FunctionResult, RiskResult, Step
from reports.analysis.source import SourceUnavailableError, source_of
from reports.analysis.study import Study

_AGAINST_UNKNOWN_FAULTS = ("test", "split")
_RISKS_CONSIDERED = 50
_CONTEXT = 70
"""Characters kept on each side of the operation, for a line can be a whole minified file."""


class Quote(NamedTuple):
    """A line of code, split around its risky operation."""

    before: str
    operation: str = ""
    after: str = ""


class NamedEntry(NamedTuple):
    id: str
    name: str


@dataclass(frozen=True)
class Lead:
    step: Step
    function: FunctionResult
    risk: RiskResult | None
    quote: Quote | None
    """None where the source cannot be read again."""
    entries: list[NamedEntry]
    """Those that it takes down, the likeliest first."""
    lines_alike: list[int]
    """Of the later steps against the same trouble in this function."""

    @property
    def is_crash(self) -> bool:
        return self.step.action not in _AGAINST_UNKNOWN_FAULTS


def leads_of(study: Study, count: int) -> list[Lead]:
    """Where no crash is known, the plan's other steps lead.

    What takes down no entry point, and has not really failed, leads only where nothing else does.
    """
    analysis = study.analysis
    steps = [step for step in analysis.plan.steps if step.action not in _AGAINST_UNKNOWN_FAULTS]
    steps += list(_next_guards(analysis, steps))
    places = {function.id: i for i, function in enumerate(analysis.functions)}
    alike: dict[tuple[int, str], list[Step]] = {}
    for step in steps or analysis.plan.steps:
        risk = wording.risk_of(step, analysis.functions[places[step.function]])
        trouble = f"{risk.kind} {risk.raises}" if risk else step.advice
        trouble += f" {step.line}" * bool(step.count)  # each real failure stands by itself
        alike.setdefault((places[step.function], trouble), []).append(step)
    affected = AffectedEntries(study)
    names = _entry_names([analysis.functions[places[e.function]] for e in analysis.entries])

    def lead(index: int, step: Step, *others: Step) -> Lead:
        function, facts = analysis.functions[index], study.program.functions[index].facts
        risk = wording.risk_of(step, function)
        place = study.program.functions[index].risks[function.risks.index(risk)] if risk else None
        on_import = function.reached == "import" or function.kind == "module"
        if place and facts.control.blocks[place.block].main_only:
            on_import = False
        exception = (FATAL if risk.fatal else risk.raises) if risk else ANY_EXCEPTION
        entries = affected.by(function, exception, on_import)
        if place and hides(place.protections):
            entries = []
        return Lead(
            step,
            function,
            risk,
            _quote(study, index, step.line, place),
            [NamedEntry(entry, names[entry]) for entry in entries],
            sorted(other.line for other in others),
        )

    candidates, all_leads = tee(lead(index, *same) for (index, _), same in alike.items())
    serious = (each for each in candidates if each.entries or each.step.count)
    return list(islice(serious, count)) or list(islice(all_leads, count))


def _next_guards(analysis: Analysis, steps: list[Step]) -> Iterator[Step]:
    """Beyond the plan's end, for its ten steps may all be in one or two functions."""
    planned = {(step.function, step.line) for step in steps}
    reached = (f for f in analysis.functions if f.reached not in ("unreached", "untested"))
    risks = ((function, risk) for function in reached for risk in function.risks if risk.share)
    for function, risk in heapq.nlargest(_RISKS_CONSIDERED, risks, key=lambda pair: pair[1].share):
        if (function.id, risk.line) not in planned:
            planned.add((function.id, risk.line))
            advice = wording.RISK_ADVICE[risk.kind].format(risk.text)
            yield Step("guard", function.id, function.path, risk.line, advice, 0.0, 0.0)


def _entry_names(entries: list[FunctionResult]) -> dict[str, str]:
    """With the module's last name, or its whole name, where less would say too little."""
    uses = Counter(entry.qualname for entry in entries)

    def name(entry: FunctionResult) -> str:
        if entry.kind == "module":
            return entry.path
        if uses[entry.qualname] == 1 and "." in entry.qualname:
            return entry.qualname
        return f"{entry.module.rpartition('.')[2]}.{entry.qualname}"

    shared = Counter(map(name, entries))
    return {e.id: name(e) if shared[name(e)] == 1 else f"{e.module}.{e.qualname}" for e in entries}


def _quote(study: Study, function: int, line: int, risk: Risk | None) -> Quote | None:
    project = study.program.project
    try:
        source = source_of(project, project.modules[study.program.functions[function].module])
    except SourceUnavailableError:
        return None
    text = "".join(source.split("\n")[line - 1 : line]).encode()  # columns count bytes
    start = risk.column if risk else len(text)
    end = risk.end_column if risk and risk.end_line == line else len(text)
    before, operation, after = (
        part.decode(errors="ignore").replace("\t", " ")
        for part in (text[:start].lstrip(), text[start:end].rstrip(), text[end:].rstrip())
    )
    if not risk:
        return Quote(_first(before.rstrip(), 2 * _CONTEXT))
    if len(before) > _CONTEXT:
        before = f"…{before[-_CONTEXT:]}"
    return Quote(before, _first(operation, 2 * _CONTEXT), _first(after, _CONTEXT))


def _first(text: str, characters: int) -> str:
    return text if len(text) <= characters else f"{text[:characters]}…"
