"""Which calls make one module depend on another.

Control also flows against the dependencies: a base class calls an override, a utility calls the
function that it was handed. A maintainer would deny those, so a call counts only if the caller's
imports lead to the callee.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from archextract.clustering.graph import Graph, graph_of
from archextract.components.digraph import reachable
from archextract.program import Call, Program

UNFOUNDED = frozenset({"guess", "wrapped"})

Pair = tuple[int, int]


@dataclass(frozen=True)
class ModuleDependencies:
    size: int
    calls: dict[Pair, list[Call]]
    """From one module to another: one call for each site, imports included."""

    def graph(self) -> Graph:
        return graph_of(self.size, ((a, b, len(calls)) for (a, b), calls in self.calls.items()))


def module_dependencies(program: Program) -> ModuleDependencies:
    module_of = [function.module for function in program.functions]
    imports: list[Call] = []
    sites: dict[Pair, dict[Pair, Call]] = {}
    for call in program.calls:
        source, target = module_of[call.caller], module_of[call.callee]
        if source == target or call.resolution in UNFOUNDED:
            continue
        if call.resolution == "import":
            imports.append(call)
        elif call.resolution != "override":
            sites.setdefault((source, target), {}).setdefault((call.caller, call.site), call)

    imported: list[set[int]] = [set() for _ in program.project.modules]
    for call in _written_imports(program, imports):
        source, target = module_of[call.caller], module_of[call.callee]
        imported[source].add(target)
        sites.setdefault((source, target), {}).setdefault((call.caller, call.site), call)

    named, reach = _in_sight(program, imported), reachable(imported)
    return ModuleDependencies(
        size=len(imported),
        calls={
            (source, target): list(sites[source, target].values())
            for source, target in sorted(sites)
            if target in named[source]
            or (reach[source] >> target & 1 and not reach[target] >> source & 1)
        },
    )


def _written_imports(program: Program, imports: Sequence[Call]) -> list[Call]:
    """`import a.b` runs package `a` on the way, but depends on `a.b` alone."""
    modules, functions = program.project.modules, program.functions
    names = [modules[functions[call.callee].module].import_name for call in imports]
    on_the_way = set()
    for call, name in zip(imports, names, strict=True):
        while name := name.rpartition(".")[0]:
            on_the_way.add((call.caller, call.line, name))
    return [
        call
        for call, name in zip(imports, names, strict=True)
        if (call.caller, call.line, name) not in on_the_way
    ]


def _in_sight(program: Program, imported: Sequence[set[int]]) -> list[set[int]]:
    """For each module: what it imports, what those packages pass on, and its base classes."""
    modules = program.project.modules
    passed_on: list[set[int]] = [set() for _ in modules]
    for export in program.exports:
        if modules[export.module].is_package:
            passed_on[export.module].update(program.functions[f].module for f in export.functions)
            passed_on[export.module].update(program.classes[c].module for c in export.classes)
    sight = [direct.union(*(passed_on[module] for module in direct)) for direct in imported]
    for cls in program.classes:
        sight[cls.module].update(program.classes[base].module for base in cls.bases)
    return sight
