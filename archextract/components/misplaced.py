"""Modules that sit in one package but belong with another."""

from collections.abc import Collection, Sequence

from msgspec import Struct

from archextract.clustering.graph import Graph, without
from archextract.clustering.partition import Partition
from archextract.clustering.stable import CLEAR_GAIN
from archextract.components.folders import by_folder
from archextract.project import Module

FEWEST_CALLS = 3


class Misplaced(Struct, frozen=True):
    module: int
    package: str
    belongs_with: str
    """The name of the other package."""
    gain: float
    """In the packages' TurboMQ, if this module alone moved."""
    calls_at_home: int
    """Call sites between the module and the rest of its package, in both directions."""
    calls_there: int


def misplaced_modules(
    modules: Sequence[Module], graph: Graph, omnipresent: Collection[int]
) -> tuple[Misplaced, ...]:
    """Those with most of their ties in one other package, by falling gain."""
    packages = by_folder(modules, range(len(modules)))
    home = {index: label for label, group in enumerate(packages) for index in group.modules}
    partition = Partition(without(graph, omnipresent), [home[i] for i in range(len(modules))])
    found = []
    for index, module in enumerate(modules):
        pulls = partition.pulls[index]
        if module.is_package or not pulls:
            continue
        label, there = max(pulls.items(), key=lambda item: item[1])
        if label == home[index] or there < FEWEST_CALLS or 2 * there <= sum(pulls.values()):
            continue
        if (gain := partition.gain(index, label)) >= CLEAR_GAIN:
            names = packages[home[index]].name, packages[label].name
            found.append(Misplaced(index, *names, gain, pulls.get(home[index], 0), there))
    return tuple(sorted(found, key=lambda misplaced: -misplaced.gain))
