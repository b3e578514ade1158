"""What the overview shows. It is written in Python, so that it reads without JavaScript."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reports.analysis import wording
from reports.analysis.leads import Lead, leads_of
from reports.analysis.result import Analysis, ComponentResult, FunctionResult, Step
from reports.analysis.study import Study
from reports.figures import percent_text
from reports.html.analysis.links import link
from reports.html.analysis.outside import outsiders
from reports.html.chain_diagram import PAGE, ChainDiagram, Room, chain_diagram, shrinkage
from reports.html.diagram import Box
from reports.html.page import heat

ENTRIES_NAMED = 3

_STEPS_LISTED = 100
_FUNCTIONS_LISTED = 10
_LEADS = 4
_MOST_BOXES = 40
_MOST_BOXES_SKETCHED = 12
_SERVICES = 8, 2
_SERVICES_SKETCHED = 3, 1
"""How many are drawn, and with how many callers each."""
_HALF_SCREEN = 680, 680
"""In pixels, before the diagram shrinks to four fifths."""
_MODULES_NAMED = 4
_SHORT_NAMES_FROM = 7
"""From so many components on, the diagram drops the package that they share."""


class PlanRow(NamedTuple):
    """A step, with its advice split around the operation that it quotes."""

    step: Step
    before: str
    operation: str
    after: str


@dataclass(frozen=True)
class Overview:
    leads: list[Lead]
    components: list[ComponentResult]
    """The riskiest first."""
    contents: dict[str, str]
    """By component, its largest modules in words, unless its name says it all."""
    functions: list[FunctionResult]
    holding_half: int
    """The fewest functions that hold half of the failure."""
    steps: list[PlanRow]
    chain: ChainDiagram
    sketch: ChainDiagram
    """As much of the chain as fits beside the leads."""


def overview_of(study: Study, include_source: bool) -> Overview:
    analysis = study.analysis
    components = sorted(analysis.components, key=lambda component: -component.failure_share)
    functions = {function.id: function for function in analysis.functions}

    def row(step: Step) -> PlanRow:
        risk = wording.risk_of(step, functions[step.function])
        return PlanRow(step, *wording.advice_parts(step, risk, include_source))

    return Overview(
        leads_of(study, _LEADS),
        components,
        dict(_contents(analysis)),
        wording.first_to_look_at(analysis, _FUNCTIONS_LISTED),
        _holding_half(analysis),
        list(map(row, analysis.plan.steps[:_STEPS_LISTED])),
        _diagram(analysis, components[:_MOST_BOXES], PAGE, _SERVICES),
        _sketch(analysis, components),
    )


def _diagram(
    analysis: Analysis, shown: Sequence[ComponentResult], room: Room, services: tuple[int, int]
) -> ChainDiagram:
    visits = {component.name: component.visits for component in analysis.components}
    boxes = _boxes(shown)
    outside = outsiders(analysis.outside, boxes, *services)
    return chain_diagram(analysis.chain, boxes, visits, room, outside)


def _sketch(analysis: Analysis, ranked: Sequence[ComponentResult]) -> ChainDiagram:
    """Drops the least risky components until the rest are legible in half a screen."""
    for count in range(min(len(ranked), _MOST_BOXES_SKETCHED), 0, -1):
        sketch = _diagram(analysis, ranked[:count], _HALF_SCREEN, _SERVICES_SKETCHED)
        if shrinkage(sketch.drawing, _HALF_SCREEN) <= 1:
            break
    return sketch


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
    is_crowded = len(components) >= _SHORT_NAMES_FROM
    shared = wording.shared_package([c.name for c in components]) if is_crowded else ""
    return {
        c.name: Box(
            c.name.removeprefix(shared),
            percent_text(c.failure_share),
            link("component", c.name),
            f"heat-{heat(c.failure_share)}",
        )
        for c in sorted(components, key=lambda component: component.name)
    }
