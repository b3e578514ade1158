"""What the overview shows. It is written in Python, so that it reads without JavaScript."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reports.analysis import wording
from reports.analysis.result import Analysis, ComponentResult, FunctionResult, Step
from reports.figures import percent_text
from reports.html.analysis.links import link
from reports.html.chain_diagram import ChainDiagram, chain_diagram
from reports.html.diagram import Box
from reports.html.page import heat

_MOST_BOXES = 40
_MODULES_NAMED = 4
_SHORT_NAMES_FROM = 9
"""From so many components on, the diagram drops the package that they share."""


class PlanRow(NamedTuple):
    """A step, with its advice split around the operation that it quotes."""

    step: Step
    before: str
    operation: str = ""
    after: str = ""


@dataclass(frozen=True)
class Overview:
    components: list[ComponentResult]
    """The riskiest first."""
    contents: dict[str, str]
    """By component, its largest modules in words, unless its name says it all."""
    functions: list[FunctionResult]
    holding_half: int
    """The fewest functions that hold half of the failure."""
    steps: list[PlanRow]
    chain: ChainDiagram


def overview_of(analysis: Analysis, include_source: bool) -> Overview:
    components = sorted(analysis.components, key=lambda component: -component.failure_share)
    return Overview(
        components,
        dict(_contents(analysis)),
        wording.first_to_look_at(analysis),
        _holding_half(analysis),
        list(_plan_rows(analysis, include_source)),
        chain_diagram(
            analysis.chain, _boxes(components[:_MOST_BOXES]), {c.name: c.visits for c in components}
        ),
    )


def _contents(analysis: Analysis) -> Iterator[tuple[str, str]]:
    lines = {module.name: module.lines for module in analysis.modules}
    for component in analysis.components:
        if component.members != (component.name,):
            largest = sorted(component.members, key=lambda name: -lines[name])[:_MODULES_NAMED]
            names = [_within(component.name, module) for module in largest]
            more = ", …" if len(component.members) > len(names) else ""
            yield component.name, ", ".join(names) + more


def _within(component: str, module: str) -> str:
    """The module's name without the packages that it shares with the component's."""
    for package in component.split("."):
        if not module.startswith(f"{package}."):
            break
        module = module.removeprefix(f"{package}.")
    return module


def _holding_half(analysis: Analysis) -> int:
    held = 0.0
    shares = sorted((function.failure_share for function in analysis.functions), reverse=True)
    for count, share in enumerate(shares, 1):
        held += share
        if held >= 0.5:
            return count
    return 0


def _boxes(components: Sequence[ComponentResult]) -> dict[str, Box]:
    packages = {component.name.partition(".")[0] for component in components}
    is_crowded = len(packages) == 1 and len(components) >= _SHORT_NAMES_FROM
    shared = f"{packages.pop()}." if is_crowded else ""
    return {
        c.name: Box(
            c.name.removeprefix(shared),
            percent_text(c.failure_share),
            link("component", c.name),
            f"heat-{heat(c.failure_share)}",
        )
        for c in sorted(components, key=lambda component: component.name)
    }


def _plan_rows(analysis: Analysis, include_source: bool) -> Iterator[PlanRow]:
    """The advice to guard or retry an operation quotes it. Without source it names its kind."""
    risks = {function.id: function.risks for function in analysis.functions}

    def row(step: Step) -> PlanRow:
        if step.action not in ("guard", "retry"):
            return PlanRow(step, step.advice)
        for risk in risks[step.function]:
            sentence = wording.RISK_ADVICE[risk.kind]
            if step.advice.startswith(sentence.format(risk.text)):
                before = sentence.partition("{}")[0]
                after = step.advice.removeprefix(before + risk.text)
                if include_source:
                    return PlanRow(step, before, risk.text, after)
                return PlanRow(step, f"{before}the {wording.RISK_NAMES[risk.kind]}{after}")
        unquoted = f"{step.action.capitalize()} the operation on this line"
        return PlanRow(step, step.advice if include_source else unquoted)

    return map(row, analysis.plan.steps)
