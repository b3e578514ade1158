"""From the program's call sites to the prediction's links, one for each caller and callee."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace as with_fields

from archextract.entries.around import Around
from archextract.program import Call, Program, Resolution
from archrel.analysis.chances import CallChances, supplied_calls
from reliability.prediction.system import Link, System

LinkKey = tuple[int, int, bool]
"""The caller, the callee, and whether only a run as a script makes the call."""


class Origin(Struct, frozen=True, gc=False):
    """Where a link is written in the source, and how it was found."""

    line: int
    resolution: Resolution | Literal["traced"]
    indirect: bool


@dataclass(frozen=True)
class CallGraph:
    system: System
    origins: Sequence[Origin]
    """For each of the system's links."""


def call_graph(program: Program) -> CallGraph:
    """Without handlers, so that the program's risks need not be known yet."""
    by_pair = by_link(program, (*program.calls, *supplied_calls(program)))
    chance_of = CallChances(program).of
    links, origins = [], []
    for (caller, callee, script_only), calls in by_pair.items():
        first = calls[0]
        if len(calls) == 1:
            sites = _sites(first)
            chance = weight = chance_of(first)
        else:
            first, chances = min(calls, key=_plainest), list(map(chance_of, calls))
            chance, weight = at_least_one(calls, chances), sum(chances)
            sites = sum(map(_sites, calls))
        links.append(Link(caller, callee, chance, weight, sites, None, script_only))
        origins.append(Origin(first.line, first.resolution, first.indirect))
    for module, package in _packages_above(program):
        if (module, package, False) not in by_pair:
            links.append(Link(module, package, 1.0, 1.0, 0.0))
            origins.append(Origin(1, "import", False))
    top_level = [program.top_level[function.module] for function in program.functions]
    return CallGraph(System(top_level, links), origins)


def by_link(program: Program, calls: Iterable[Call]) -> dict[LinkKey, list[Call]]:
    found: dict[LinkKey, list[Call]] = {}
    blocks_of = [function.facts.control.blocks for function in program.functions]
    for call in calls:
        script_only = blocks_of[call.caller][call.block].main_only
        found.setdefault((call.caller, call.callee, script_only), []).append(call)
    return found


def with_surroundings(graph: CallGraph, program: Program, around: Sequence[Around]) -> CallGraph:
    """An entry point gets a link to each function that runs with it, in place of a weaker one."""
    if not around:
        return graph
    links, origins = list(graph.system.links), list(graph.origins)
    places = {(c.caller, c.callee): i for i, c in enumerate(links) if not c.script_only}
    for entry, function, how_often in around:
        chance = how_often * program.functions[function].anew
        if (place := places.get((entry, function))) is None:
            links.append(Link(entry, function, chance, chance, 0.0))
            origins.append(Origin(program.functions[entry].facts.line, "around", True))
        elif links[place].chance < chance:
            links[place] = with_fields(links[place], chance=chance)
    return CallGraph(replace(graph.system, links=links), origins)


def _sites(call: Call) -> float:
    return 0.0 if call.resolution in ("wrapped", "supplied") else call.share


def _plainest(call: Call) -> tuple[bool, bool, int]:
    return call.indirect, call.resolution == "guess", call.line


def at_least_one(calls: Sequence[Call], chances: Sequence[float]) -> float:
    """Sites in one block run together; blocks are taken to run independently."""
    by_block: dict[int, float] = {}
    for call, chance in zip(calls, chances, strict=True):
        by_block[call.block] = max(chance, by_block.get(call.block, 0.0))
    return 1 - math.prod([1 - chance for chance in by_block.values()])


def _packages_above(program: Program) -> Iterator[tuple[int, int]]:
    """Python runs a package's `__init__` before any module in it."""
    modules = list(zip(program.project.modules, program.top_level, strict=True))
    packages = {(m.root, m.import_name): top_level for m, top_level in modules if m.is_package}
    for module, top_level in modules:
        name = module.import_name
        while name := name.rpartition(".")[0]:
            if (module.root, name) in packages:
                yield top_level, packages[module.root, name]
                break
