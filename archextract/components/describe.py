"""What an architecture shows: interfaces, coupling, layers, cycles and misplaced modules.

A component is an index into the components that were described. A count of calls is one of call
sites, import statements included.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from msgspec import Struct

from archextract.clustering.feedback import EXACT_UP_TO, lightest_cut
from archextract.clustering.graph import cluster_factors
from archextract.clustering.omnipresent import omnipresent_nodes
from archextract.components.dependencies import UNFOUNDED, Pair, module_dependencies
from archextract.components.misplaced import Misplaced, misplaced_modules
from archextract.components.recover import Component
from archextract.program import Call, Program


class ComponentProfile(Struct, frozen=True):
    name: str
    modules: tuple[int, ...]
    interface: tuple[int, ...]
    """The functions that other components call, the most called first; no top-level code."""
    fan_in: int
    fan_out: int
    cohesion: float
    """The cluster factor: the share of its modules' ties that stay inside it."""
    instability: float
    """`fan_out / (fan_in + fan_out)`, or 0 without either."""
    layer: int
    """0 depends on nothing; each other lies above all that it depends on, cuts aside."""


class Dependency(Struct, frozen=True):
    source: int
    target: int
    calls: int
    cut: bool
    """It points up the layers, and its calls are among a cycle's cuts."""


class Cut(Struct, frozen=True):
    """A call or an import that closes a cycle."""

    path: str
    line: int
    caller: int
    callee: int
    source: int
    """The caller's component."""
    target: int


class Cycle(Struct, frozen=True):
    """Components that all depend on one another, directly or not."""

    components: tuple[int, ...]
    cuts: tuple[Cut, ...]
    """The fewest calls whose removal leaves no cycle among them, the lightest dependency first."""
    proven_fewest: bool
    """False where the components are too many to try every order."""


class Architecture(Struct, frozen=True):
    components: tuple[ComponentProfile, ...]
    """In the order given."""
    dependencies: tuple[Dependency, ...]
    cycles: tuple[Cycle, ...]
    misplaced: tuple[Misplaced, ...]
    omnipresent: tuple[int, ...]
    """Modules."""
    mq: float


def describe_architecture(program: Program, components: Sequence[Component]) -> Architecture:
    modules = program.project.modules
    home = [0] * len(modules)
    for label, component in enumerate(components):
        for index in component.modules:
            home[index] = label
    between_modules = module_dependencies(program)
    calls = _between_components(between_modules.calls, home)
    weights = {pair: len(sites) for pair, sites in calls.items()}
    cycles = tuple(_cycle(program, nodes, calls) for nodes in _tangles(list(calls)))
    cut = {(call.source, call.target) for cycle in cycles for call in cycle.cuts}
    dependencies = tuple(Dependency(*pair, count, pair in cut) for pair, count in weights.items())
    cohesion = cluster_factors(between_modules.graph, home)
    omnipresent = omnipresent_nodes(len(modules), between_modules.calls)
    return Architecture(
        components=_profiles(components, _interfaces(program, home), dependencies, cohesion),
        dependencies=dependencies,
        cycles=cycles,
        misplaced=misplaced_modules(modules, between_modules),
        omnipresent=tuple(omnipresent),
        mq=math.fsum(cohesion),
    )


def _between_components(
    between_modules: Mapping[Pair, list[Call]], home: Sequence[int]
) -> dict[Pair, list[Call]]:
    """A call of a decorated function counts once, and not again for the decorator's wrapper."""
    sites: dict[Pair, dict[Pair, Call]] = {}
    for (source, target), calls in between_modules.items():
        if home[source] != home[target]:
            wrappers = {(c.caller, c.line, wrapper) for c in calls for wrapper in c.through}
            known = sites.setdefault((home[source], home[target]), {})
            for call in calls:
                if (call.caller, call.line, call.callee) not in wrappers:
                    known.setdefault((call.caller, call.site), call)
    return {pair: list(sites[pair].values()) for pair in sorted(sites)}


def _cycle(program: Program, components: list[int], calls: Mapping[Pair, list[Call]]) -> Cycle:
    modules, functions = program.project.modules, program.functions
    weights = {pair: len(sites) for pair, sites in calls.items()}
    cuts = []
    for pair in sorted(lightest_cut(components, weights), key=weights.__getitem__):
        places = (
            (modules[functions[call.caller].module].path, call.line, call.caller, call.callee)
            for call in calls[pair]
        )
        cuts += [Cut(*place, *pair) for place in sorted(places)]
    return Cycle(tuple(components), tuple(cuts), proven_fewest=len(components) <= EXACT_UP_TO)


def _interfaces(program: Program, home: Sequence[int]) -> dict[int, list[int]]:
    component_of = [home[function.module] for function in program.functions]
    called = Counter(
        call.callee
        for call in program.calls
        if component_of[call.caller] != component_of[call.callee]
        and call.resolution != "import"
        and call.resolution not in UNFOUNDED
    )
    interfaces: dict[int, list[int]] = {}
    for function in sorted(called, key=lambda function: (-called[function], function)):
        interfaces.setdefault(component_of[function], []).append(function)
    return interfaces


def _tangles(edges: list[tuple[int, int]]) -> list[list[int]]:
    """The strongly connected sets of more than one component."""
    import networkx as nx

    parts = nx.strongly_connected_components(nx.DiGraph(edges))
    return sorted(sorted(part) for part in parts if len(part) > 1)


def _layers(size: int, dependencies: Sequence[Dependency]) -> list[int]:
    """The length of the longest way down from each component, once the cuts are made."""
    import networkx as nx

    upwards = nx.DiGraph([(d.target, d.source) for d in dependencies if not d.cut])
    height = {c: n for n, layer in enumerate(nx.topological_generations(upwards)) for c in layer}
    return [height.get(component, 0) for component in range(size)]


def _profiles(
    components: Sequence[Component],
    interfaces: Mapping[int, list[int]],
    dependencies: Sequence[Dependency],
    cohesion: Sequence[float],
) -> tuple[ComponentProfile, ...]:
    fan_in, fan_out = [0] * len(components), [0] * len(components)
    for dependency in dependencies:
        fan_out[dependency.source] += dependency.calls
        fan_in[dependency.target] += dependency.calls
    layer = _layers(len(components), dependencies)
    return tuple(
        ComponentProfile(
            name=component.name,
            modules=component.modules,
            interface=tuple(interfaces.get(label, ())),
            fan_in=fan_in[label],
            fan_out=fan_out[label],
            cohesion=cohesion[label],
            instability=fan_out[label] / max(1, fan_in[label] + fan_out[label]),
            layer=layer[label],
        )
        for label, component in enumerate(components)
    )
