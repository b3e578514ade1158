"""Links a project's files into one program."""

from collections import Counter
from pathlib import Path

from archextract.control.across import complete_facts
from archextract.facts import NOWHERE
from archextract.library import conventions, summary
from archextract.library.hooks import Hooks
from archextract.linking.graph.calls import CallGraph
from archextract.linking.graph.interface import describe_classes, describe_exports
from archextract.linking.graph.pruning import likely_calls
from archextract.linking.model.hierarchy import ClassInfo
from archextract.linking.model.symbols import Symbols
from archextract.linking.model.values import UNSET, Box, Routine, Unit
from archextract.linking.solver.guesses import guess_names, guess_receivers
from archextract.linking.solver.wiring import Solver
from archextract.program import Function, Program
from archextract.progress import Progress, silent
from archextract.project import Project
from archextract.sources.cache import Store, cache_outside, code_fingerprint
from archextract.sources.limits import with_deep_stack

_STEP = "Linking"


def link(
    project: Project, progress: Progress = silent, cache_folder: Path | None = None
) -> Program:
    """The cache, if there is one, keeps what is read from the standard library."""
    units = _units(project)
    progress(_STEP, 0, 3)
    solver = with_deep_stack(lambda: _wired(units))  # chains of imports and bases are recursive
    progress(_STEP, 1, 3)
    solver.run()
    while solver.pass_unknown_decorators():
        solver.run()
    guess_names(solver)
    guess_receivers(solver, units)
    progress(_STEP, 2, 3)
    version = code_fingerprint([Path(summary.__file__)])
    folder = cache_outside(cache_folder, project.folder)
    with Store[summary.ModuleSummary](folder, version, summary.ModuleSummary) as store:
        graph = CallGraph(solver, units, Hooks(store))
        for unit in units:
            graph.read(unit)
    progress(_STEP, 3, 3)
    functions = tuple(function for unit in units for function in _functions(unit))
    program = Program(
        project,
        functions,
        tuple(unit.first_function for unit in units),
        tuple(likely_calls(graph.sites.calls, functions)),
        describe_classes(units),
        tuple(export for unit in units for export in describe_exports(solver, unit)),
        tuple(sorted(graph.handoffs.found, key=lambda h: (h.function, h.cls, h.receiver))),
        graph.written,
        graph.guessed,
        graph.unresolved,
    )
    return complete_facts(program)


def _units(project: Project) -> list[Unit]:
    units, functions, classes = [], 0, 0
    for index, module in enumerate(project.modules):
        facts = module.facts.values
        unit = Unit(index, module, facts, functions, [UNSET] * len(facts.operations))
        unit.classes = [ClassInfo(i, unit, shape) for i, shape in enumerate(facts.classes, classes)]
        for function, signature in zip(module.facts.functions, facts.signatures, strict=True):
            owner = None if signature.owner == NOWHERE else unit.classes[signature.owner]
            unit.routines.append(Routine(functions, unit, signature, owner, function.parent > 0))
            functions += 1
        classes += len(unit.classes)
        units.append(unit)
    return units


def _wired(units: list[Unit]) -> Solver:
    symbols = Symbols(units)
    symbols.build_hierarchy(units)
    solver = Solver(symbols)
    for unit in units:
        for cls in unit.classes:
            _give_contents(cls)
        for routine in unit.routines:
            solver.prepare_routine(routine)
    for unit in units:
        solver.wire(unit)
    return solver


def _give_contents(cls: ClassInfo) -> None:
    """Lets a subclass of a built-in container hold values, together with its own subclasses."""
    for holder in reversed(cls.mro):
        for base in holder.own_outside_bases:
            if base in conventions.MAPPINGS or base in conventions.SEQUENCES:
                holder.contents = holder.contents or Box(mapping=base in conventions.MAPPINGS)
                cls.contents = holder.contents
                return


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
