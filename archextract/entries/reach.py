"""What code some entry points can lead to at all, however unlikely."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property

from archextract.entries.entry import Entry
from archextract.entries.places import is_beside_product
from archextract.program import Program

_SUBSTANTIAL_NODES = 20


class Reachability:
    def __init__(self, program: Program) -> None:
        self._program = program

    def functions(self, starts: Iterable[Entry]) -> set[int]:
        return _closure(self._callees, [entry.function for entry in starts])

    def modules(self, starts: Iterable[Entry]) -> set[int]:
        """Those that are imported or named in a string. A loader of plug-ins names none."""
        functions = self._program.functions
        return _closure(self._imports, [functions[entry.function].module for entry in starts])

    @cached_property
    def own(self) -> set[int]:
        """The product's functions."""
        beside = [is_beside_product(module) for module in self._program.project.modules]
        return {
            index
            for index, function in enumerate(self._program.functions)
            if function.facts.kind == "function" and not beside[function.module]
        }

    @cached_property
    def substantial(self) -> set[int]:
        functions = self._program.functions
        return {f for f in self.own if functions[f].facts.metrics.nodes >= _SUBSTANTIAL_NODES}

    @cached_property
    def _callees(self) -> dict[int, list[int]]:
        callees = defaultdict(list)
        for call in self._program.calls:
            callees[call.caller].append(call.callee)
        return callees

    @cached_property
    def _imports(self) -> dict[int, list[int]]:
        functions, modules = self._program.functions, self._program.project.modules
        imports = defaultdict(list)
        for call in self._program.calls:
            if call.resolution == "import" and call.share == 1:
                imports[functions[call.caller].module].append(functions[call.callee].module)
        by_name = {module.import_name: index for index, module in enumerate(modules)}
        for index, module in enumerate(modules):
            mentions = module.facts.mentions
            names = (*mentions, *(name.rpartition(".")[0] for name in mentions))
            imports[index] += [by_name[name] for name in names if name in by_name]
        return imports


def _closure(edges: Mapping[int, list[int]], starts: list[int]) -> set[int]:
    queue, reached = list(starts), set(starts)
    for node in queue:
        for following in edges.get(node, ()):
            if following not in reached:
                reached.add(following)
                queue.append(following)
    return reached
