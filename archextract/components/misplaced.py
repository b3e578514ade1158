"""Modules that sit in one package but belong with another."""

from collections.abc import Sequence

from msgspec import Struct

from archextract.clustering.graph import without
from archextract.clustering.omnipresent import omnipresent_nodes
from archextract.clustering.partition import Partition
from archextract.components.dependencies import ModuleDependencies
from archextract.components.folders import Group, by_folder, folder_of
from archextract.entries.places import is_beside_product
from archextract.project import Module

FEWEST_CALLS = 3
CLEAR_GAIN = 0.03
CLEAR_MAJORITY = 0.75
FEWEST_SIBLINGS = 2
"""That make a pattern."""


class Misplaced(Struct, frozen=True):
    module: int
    package: str
    belongs_with: str
    """The name of the other package."""
    gain: float
    """In the packages' TurboMQ, omnipresent modules aside, if this module alone moved."""
    calls_at_home: int
    """Call sites between the module and the rest of its package, in both directions."""
    calls_there: int
    neighbour: int
    """A module of the other package."""


def misplaced_modules(
    modules: Sequence[Module], dependencies: ModuleDependencies
) -> tuple[Misplaced, ...]:
    """Those with a clear majority of their ties in one other package, by falling gain."""
    packages = by_folder(modules)
    home = {index: label for label, group in enumerate(packages) for index in group.modules}
    graph = dependencies.graph
    partition = Partition(
        without(graph, omnipresent_nodes(len(modules), dependencies.calls)),
        [home[index] for index in range(len(modules))],
    )
    used_from = {(target, home[source]) for source, target in dependencies.calls}
    plug_ins = [_holds_plug_ins(package, modules, partition) for package in packages]
    found = []
    for index, module in enumerate(modules):
        pulls, own = partition.pulls[index], home[index]
        if module.is_package or not pulls:
            continue
        other, there = max(pulls.items(), key=lambda item: item[1])
        neighbour = packages[other].modules[0]
        is_client_by_design = plug_ins[own] or _lies_within(modules[neighbour], module)
        if (
            other != own
            and there >= max(FEWEST_CALLS, CLEAR_MAJORITY * graph.volume[index])
            # What its own package needs cannot leave it.
            and (index, own) not in used_from
            and not _lies_within(module, modules[neighbour])
            and ((index, other) in used_from or not is_client_by_design)
            and (gain := partition.gain(index, other)) >= CLEAR_GAIN
            and not (is_beside_product(module) or is_beside_product(modules[neighbour]))
            and not _follows_a_pattern(index, other, packages[own], modules, partition)
        ):
            names = packages[own].name, packages[other].name
            found.append(Misplaced(index, *names, gain, pulls.get(own, 0), there, neighbour))
    return tuple(sorted(found, key=lambda misplaced: -misplaced.gain))


def _lies_within(module: Module, other: Module) -> bool:
    """It is no fault to work with the package around one's own, or to use one inside it."""
    return folder_of(module)[: len(folder_of(other))] == folder_of(other)


def _follows_a_pattern(
    index: int, other: int, package: Group, modules: Sequence[Module], partition: Partition
) -> bool:
    """Most of its siblings are tied to that package too: its namesakes in the folders beside its
    own, as each `integrations/<kind>/transport.py`, or else the modules of its folder."""
    *outer, _, name = f"/{modules[index].path}".split("/")
    namesakes = [
        i
        for i, module in enumerate(modules)
        if module.path.endswith(f"/{name}") and f"/{module.path}".split("/")[:-2] == outer
    ]
    if len(namesakes) > FEWEST_SIBLINGS and _mostly(namesakes, other, partition, 0.0):
        return True
    plain = [i for i in package.modules if not modules[i].is_package]
    return len(plain) > FEWEST_SIBLINGS and _mostly(plain, other, partition, CLEAR_MAJORITY)


def _mostly(siblings: Sequence[int], package: int, partition: Partition, share: float) -> bool:
    """Whether most of them have more than that share of their ties in the package."""
    volume = partition.graph.volume
    alike = sum(partition.pulls[i].get(package, 0) > share * volume[i] for i in siblings)
    return 2 * alike > len(siblings)


def _holds_plug_ins(package: Group, modules: Sequence[Module], partition: Partition) -> bool:
    """Commands, migrations and the like are together for their kind, and hardly call each other."""
    plain = {index for index in package.modules if not modules[index].is_package}
    tied = sum(any(other in plain for other, _ in partition.graph.ties[index]) for index in plain)
    return 2 * tied < len(plain)
