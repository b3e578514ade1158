"""The story of a module or a component."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence

from archrel.analysis.findings import Findings
from archrel.explaining.subject import Subject
from reports.analysis.result import Analysis
from reports.explanation.result import Gateway, Neighbour, PartStory, Visit


def functions_of(found: Findings, subject: Subject) -> list[int]:
    if subject.kind == "function":
        return [subject.index]
    modules = set(_modules_of(found, subject))
    return [i for i, function in enumerate(found.program.functions) if function.module in modules]


def part_story(found: Findings, analysis: Analysis, subject: Subject) -> PartStory:
    modules = [analysis.modules[index] for index in _modules_of(found, subject)]
    members = functions_of(found, subject)
    functions = [analysis.functions[index] for index in members]
    inside, names = {function.id for function in functions}, {module.name for module in modules}
    is_component = subject.kind == "component"
    label = {m.name: m.component if is_component else m.name for m in analysis.modules}
    home = {function.id: label[function.module] for function in analysis.functions}
    calls = (call for call in analysis.calls if call.resolution != "around")
    crossing = [c for c in calls if (c.caller in inside) != (c.callee in inside)]
    cuts = (cut for cycle in analysis.architecture.cycles for cut in cycle.cuts)
    return PartStory(
        component=next(c for c in analysis.components if c.name == modules[0].component),
        modules=tuple(sorted(modules, key=lambda module: -module.failure_share)),
        failure_share=sum(module.failure_share for module in modules),
        mass=float(found.prediction.masses[members].sum()),
        visit=_visit(found, subject) if is_component else None,
        functions=tuple(sorted(functions, key=lambda function: -function.failure_share)),
        gateways=tuple(_gateways(found, analysis, members)),
        callers=_neighbours((home[c.caller], c.resolution) for c in crossing if c.callee in inside),
        callees=_neighbours((home[c.callee], c.resolution) for c in crossing if c.caller in inside),
        cuts=tuple(cut for cut in cuts if inside & {cut.caller, cut.callee}),
        misplaced=tuple(m for m in analysis.architecture.misplaced if m.module in names),
        swallowed=tuple(handler for handler in analysis.swallowed if handler.function in inside),
    )


def _modules_of(found: Findings, subject: Subject) -> Sequence[int]:
    return (
        found.components[subject.index].modules if subject.kind == "component" else [subject.index]
    )


def _visit(found: Findings, subject: Subject) -> Visit:
    prediction = found.prediction
    model = prediction.chain_by(found.settings.model)
    masses = model.grouping.totals(model.estimates.masses(prediction.scale.value))
    return Visit(
        float(masses[subject.index]),
        float(model.visits[subject.index]),
        dict(prediction.chain["transitions"][subject.name]),
    )


def _gateways(found: Findings, analysis: Analysis, members: Collection[int]) -> Iterator[Gateway]:
    system, inside = found.runs.graph.system, set(members)
    called = {
        link.callee
        for link in system.links
        if link.caller not in inside and link.chance and not system.is_top_level[link.callee]
    }
    entered = sorted(inside & {*called, *found.prediction.profile.entries})
    entered.sort(key=lambda index: -analysis.functions[index].usage)
    for index, call in zip(entered, found.prediction.with_callees.solve(entered), strict=True):
        function = analysis.functions[index]
        yield Gateway(function.id, function.usage, function.reliability, call.value, call.exact)


def _neighbours(calls: Iterable[tuple[str, str]]) -> tuple[Neighbour, ...]:
    counts: dict[str, Counter[str]] = {}
    for name, resolution in calls:
        counts.setdefault(name, Counter())[resolution] += 1
    ranked = sorted(counts, key=lambda name: (-counts[name].total(), name))
    return tuple(Neighbour(name, dict(counts[name].most_common())) for name in ranked)
