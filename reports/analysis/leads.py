"""What a report opens with: the plan's first steps against a crash, with their evidence."""

from collections import Counter
from dataclasses import dataclass
from itertools import islice, tee
from typing import NamedTuple

from archextract.exceptions.flow.reach import entries_crashed
from archextract.risks import Risk
from reports.analysis import wording
from reports.analysis.result import FunctionResult, RiskResult, Step
from reports.analysis.source import SourceUnavailableError, source_of
from reports.analysis.study import Study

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

    @property
    def is_crash(self) -> bool:
        return self.step.action != "test"


def leads_of(study: Study, count: int) -> list[Lead]:
    """Where no crash is known, the plan's other steps lead.

    What takes down no entry point, and has not really failed, leads only where nothing else does.
    """
    analysis = study.analysis
    steps = [step for step in analysis.plan.steps if step.action != "test"]
    places = {function.id: i for i, function in enumerate(analysis.functions)}
    names = _entry_names([analysis.functions[places[e.function]] for e in analysis.entries])

    def lead(step: Step) -> Lead:
        index = places[step.function]
        function = analysis.functions[index]
        risk = wording.risk_of(step, function)
        place = None if step.risk is None else study.program.functions[index].risks[step.risk]
        crashed = entries_crashed(study.flow, index, place)
        chances = {
            e.function: e.weight * crashed[places[e.function]]
            for e in analysis.entries
            if places[e.function] in crashed
        }
        entries = sorted(chances, key=lambda entry: -chances[entry])
        return Lead(
            step,
            function,
            risk,
            _quote(study, index, step.line, place),
            [NamedEntry(entry, names[entry]) for entry in entries],
        )

    candidates, all_leads = tee(map(lead, steps or analysis.plan.steps))
    serious = (each for each in candidates if each.entries or each.step.count)
    return list(islice(serious, count)) or list(islice(all_leads, count))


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
