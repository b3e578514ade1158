"""Links a project's files into one program."""

from collections import Counter
from pathlib import Path
from typing import NamedTuple

from archextract.facts import NOWHERE
from archextract.library import summary
from archextract.library.hooks import Hooks
from archextract.linking.graph.calls import CallGraph
from archextract.linking.graph.interface import describe_classes, describe_exports
from archextract.linking.graph.pruning import likely_calls
from archextract.linking.graph.supplied import supplies
from archextract.linking.model.cells import UNSET
from archextract.linking.model.definitions import ClassInfo, Routine, Unit
from archextract.linking.model.symbols import Symbols
from archextract.linking.solver.solve import solve
from archextract.program import Call, Function, Program
from archextract.progress import Progress, silent
from archextract.project import Project
from archextract.sources.cache import Store, cache_outside, code_fingerprint
from archextract.sources.limits import with_deep_stack

_STEP = "Linking"


class Linked(NamedTuple):
    """The program, and the points-to sets and symbols that the next steps build on."""

    program: Program
    units: list[Unit]
    symbols: Symbols
    calls: list[Call]
    """With the long shots, which the program leaves out."""


def link(project: Project, progress: Progress = silent, cache_folder: Path | None = None) -> Linked:
    """The cache, if there is one, keeps what is read from the standard library."""
    units = _units(project)
    progress(_STEP, 0, 3)
    symbols = Symbols(project, units)
    with_deep_stack(lambda: symbols.build_hierarchy(units))  # chains of bases are recursive
    progress(_STEP, 1, 3)
    solution = solve(units, symbols)
    progress(_STEP, 2, 3)
    version = code_fingerprint([Path(summary.__file__)])
    folder = cache_outside(cache_folder, project.folder)
    with Store[summary.ModuleSummary](folder, version, summary.ModuleSummary) as store:
        graph = CallGraph(units, symbols.modules, solution, Hooks(store))
        for unit in units:
            graph.read(unit)
    progress(_STEP, 3, 3)
    functions = tuple(function for unit in units for function in _functions(unit))
    calls = tuple(likely_calls(graph.sites.calls, functions))
    program = Program(
        project,
        functions,
        tuple(unit.first_function for unit in units),
        calls,
        describe_classes(units),
        tuple(describe_exports(units, symbols)),
        tuple(sorted(graph.handoffs.found, key=lambda h: (h.function, h.cls, h.receiver))),
        graph.written,
        graph.guessed,
        graph.unresolved,
        symbols.modules.unresolved(),
        supplies=tuple(supplies(calls, graph.sites)),
    )
    return Linked(program, units, symbols, graph.sites.calls)


def _units(project: Project) -> list[Unit]:
    units, functions, classes = [], 0, 0
    for index, module in enumerate(project.modules):
        facts = module.facts.code
        unit = Unit(index, module, facts, functions, [UNSET] * len(facts.operations))
        unit.classes = [ClassInfo(i, unit, shape) for i, shape in enumerate(facts.classes, classes)]
        for function, signature in zip(module.facts.functions, facts.signatures, strict=True):
            owner = None if signature.owner == NOWHERE else unit.classes[signature.owner]
            unit.routines.append(Routine(functions, unit, signature, owner, function.parent > 0))
            functions += 1
        classes += len(unit.classes)
        units.append(unit)
    return units


def _functions(unit: Unit) -> list[Function]:
    seen: Counter[str] = Counter()
    functions = []
    for facts, routine in zip(unit.module.facts.functions, unit.routines, strict=True):
        seen[facts.qualname] += 1
        suffix = f"#{seen[facts.qualname]}" if seen[facts.qualname] > 1 else ""
        owner = routine.owner.index if routine.owner else NOWHERE
        identity = f"{unit.module.path}:{facts.qualname}{suffix}"
        functions.append(Function(identity, unit.index, facts, owner))
    return functions
