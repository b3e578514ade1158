"""Which calls make one module depend on another.

Control also flows against the dependencies: a base class calls an override, a utility calls the
function that it was handed. A maintainer would deny those, so a call counts only if the caller's
module has the callee's in sight, or if it is a written call's likely target and the imports between
the two run that way alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from archextract.clustering.graph import Graph, graph_of
from archextract.clustering.reachability import reachable
from archextract.program import Call, Program

UNFOUNDED = frozenset({"guess", "wrapped"})
_NOT_WRITTEN = UNFOUNDED | {"import", "override"}
_LIKELY = 0.5

Pair = tuple[int, int]


@dataclass(frozen=True)
class ModuleDependencies:
    size: int
    calls: dict[Pair, list[Call]]
    """From one module to another: one call for each site, imports included."""

    @cached_property
    def graph(self) -> Graph:
        return graph_of(self.size, ((a, b, len(calls)) for (a, b), calls in self.calls.items()))

    @cached_property
    def clients(self) -> list[set[int]]:
        """For each module, those that depend on it."""
        clients: list[set[int]] = [set() for _ in range(self.size)]
        for client, supplier in self.calls:
            clients[supplier].add(client)
        return clients

    @cached_property
    def suppliers(self) -> list[set[int]]:
        suppliers: list[set[int]] = [set() for _ in range(self.size)]
        for client, supplier in self.calls:
            suppliers[client].add(supplier)
        return suppliers

    def among(self, modules: Sequence[int]) -> "ModuleDependencies":
        """Those between the given modules, which are numbered anew by their place."""
        place = {module: index for index, module in enumerate(modules)}
        pairs = (pair for pair in self.calls if pair[0] in place and pair[1] in place)
        calls = {(place[a], place[b]): self.calls[a, b] for a, b in pairs}
        return ModuleDependencies(len(modules), calls)


def module_dependencies(program: Program) -> ModuleDependencies:
    module_of = [function.module for function in program.functions]
    imported: list[set[int]] = [set() for _ in program.project.modules]
    imports = _written_imports(program)
    for call in imports:
        imported[module_of[call.caller]].add(module_of[call.callee])
    named, reach = _in_sight(program, imported), reachable(imported)

    sites: dict[Pair, dict[Pair, Call]] = {}
    for call in chain(imports, (c for c in program.calls if c.resolution not in _NOT_WRITTEN)):
        source, target = module_of[call.caller], module_of[call.callee]
        if source != target and (
            target in named[source]
            or (
                call.share > _LIKELY
                and call.resolution != "implicit"
                and reach[source] >> target & 1
                and not reach[target] >> source & 1
            )
        ):
            sites.setdefault((source, target), {}).setdefault((call.caller, call.site), call)
    calls = {pair: list(sites[pair].values()) for pair in sorted(sites)}
    return ModuleDependencies(len(imported), calls)


def _written_imports(program: Program) -> list[Call]:
    """`import a.b` runs package `a` on the way, but depends on `a.b` alone. And a loader that
    builds a name does not depend on the plug-ins that fit it."""
    imports = [c for c in program.calls if c.resolution == "import" and c.share > _LIKELY]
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
