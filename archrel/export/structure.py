"""Diagrams of a program's calls, modules and components."""

from collections.abc import Collection, Sequence

from archextract.components.dependencies import module_dependencies
from archextract.components.describe import ComponentProfile, describe_architecture
from archextract.components.recover import Component
from archextract.program import Call, Program
from reports.graphs.diagram import Diagram, Link, Node
from reports.places import notebooks_of, place_text


def calls_diagram(program: Program, around: int | None = None, depth: int = 1) -> Diagram:
    """All calls, or those within `depth` calls up and down from one function."""
    calls: dict[tuple[int, int], list[Call]] = {}
    for call in program.calls:
        calls.setdefault((call.caller, call.callee), []).append(call)
    title = f"Calls in {program.project.name}"
    shown: Collection[int] = range(len(program.functions))
    if around is not None:
        title = f"Calls around {program.functions[around].id}"
        callers = _within(depth, around, [(callee, caller) for caller, callee in calls])
        shown = sorted(callers | _within(depth, around, calls))
    place = {function: node for node, function in enumerate(shown)}
    links = (
        _call_link(place[caller], place[callee], calls[caller, callee])
        for caller, callee in sorted(calls)
        if caller in place and callee in place
    )
    return Diagram("calls", title, tuple(_function(program, f) for f in shown), tuple(links))


def _within(depth: int, start: int, steps: Collection[tuple[int, int]]) -> set[int]:
    reached = {start}
    for _ in range(depth):
        if not (further := {b for a, b in steps if a in reached} - reached):
            break
        reached |= further
    return reached


def _function(program: Program, index: int) -> Node:
    function = program.functions[index]
    module, facts = program.project.modules[function.module], function.facts
    return Node(
        function.id,
        label=f"{facts.qualname}\n{place_text(notebooks_of([module]), module.path, facts.line)}",
        data={"module": module.name, "path": module.path, "line": facts.line, "kind": facts.kind},
    )


def _call_link(source: int, target: int, calls: Sequence[Call]) -> Link:
    resolutions = tuple(sorted({call.resolution for call in calls}))
    return Link(
        source,
        target,
        weight=len({call.site for call in calls}),
        dashed=resolutions == ("guess",),
        data={
            "line": min(call.line for call in calls),
            "resolutions": resolutions,
            "indirect": all(call.indirect for call in calls),
        },
    )


def modules_diagram(program: Program, components: Sequence[Component]) -> Diagram:
    home = {index: component.name for component in components for index in component.modules}
    nodes = (
        Node(m.name, m.name, {"path": m.path, "lines": m.facts.lines, "component": home[index]})
        for index, m in enumerate(program.project.modules)
    )
    links = (Link(*pair, len(calls)) for pair, calls in module_dependencies(program).calls.items())
    return Diagram("modules", f"Modules of {program.project.name}", tuple(nodes), tuple(links))


def components_diagram(program: Program, components: Sequence[Component]) -> Diagram:
    architecture = describe_architecture(program, components)
    nodes = (_component(program, profile) for profile in architecture.components)
    links = (
        Link(d.source, d.target, d.calls, label=str(d.calls), dashed=d.cut, data={"cut": d.cut})
        for d in architecture.dependencies
    )
    title = f"Components of {program.project.name}"
    return Diagram("components", title, tuple(nodes), tuple(links))


def _component(program: Program, profile: ComponentProfile) -> Node:
    size = len(profile.modules)
    return Node(
        profile.name,
        label=f"{profile.name}\n{size} module{'s' * (size != 1)}",
        data={
            "members": tuple(program.project.modules[index].name for index in profile.modules),
            "interface": tuple(program.functions[index].id for index in profile.interface),
            "fan_in": profile.fan_in,
            "fan_out": profile.fan_out,
            "cohesion": profile.cohesion,
            "instability": profile.instability,
            "layer": profile.layer,
        },
    )
