"""Guesses at a receiver that no value reaches, from the attributes that the code reads on it."""

from functools import partial

from archextract.linking.model.hierarchy import ClassInfo
from archextract.linking.model.values import Box, Cell, Name, Unit, Value
from archextract.linking.solver.wiring import Solver
from archextract.linking.standard.library import DATA_ATTRIBUTES
from archextract.values import facts as op

_MOST_FAMILIES = 3
_PASSES = 2
_PLAIN = frozenset((Box, Name))


def guess_receivers(solver: Solver, units: list[Unit]) -> None:
    offering: dict[str, list[ClassInfo]] = {}
    for unit in units:
        for cls in unit.classes:
            for name in {*cls.shape.members, *cls.shape.fields, *cls.shape.declared}:
                offering.setdefault(name, []).append(cls)
            solver.guesses.add(cls.instance("guess"))
    unknown = _unknown_receivers(units)
    fitting: dict[frozenset[str], list[ClassInfo]] = {}
    for attempt in range(_PASSES):
        # A parameter goes first, since what is read from it may then need no guess.
        for cell, (names, is_parameter) in unknown.items():
            if (attempt or is_parameter) and _is_unknown(cell):
                key = frozenset(names)
                if key not in fitting:
                    fitting[key] = _fitting(names, offering)
                for cls in fitting[key]:
                    solver.add(cell, cls.instance("guess"))
        solver.run()


def guess_names(solver: Solver, units: list[Unit]) -> None:
    """Takes `getattr(self, name)` with no known name to pick the methods that nothing names."""
    used: set[str] = set()
    lookups: list[tuple[Value, Cell]] = []
    for unit in units:
        for variable, operation in enumerate(unit.facts.operations):
            if type(operation) is op.Attribute:
                used.add(operation.name)
            elif type(operation) is op.NamedAttribute and not unit.cells[operation.name].values:
                method = unit.routines[operation.function]
                if method.owner and method.parameters[:1] == [unit.cells[operation.source]]:
                    lookups.append((method.owner.instance("self"), unit.cells[variable]))
    for owner, result in lookups:
        unused = [n for n in solver.names_on(owner, Name("", "")) if n not in used and n[0] != "_"]
        for name in unused:
            solver.watch(solver.member(owner, name), partial(solver.add_named_method, result))
    solver.run()


def _is_unknown(cell: Cell) -> bool:
    return not cell.fixed and _PLAIN.issuperset(map(type, cell.values))


def _unknown_receivers(units: list[Unit]) -> dict[Cell, tuple[set[str], bool]]:
    """Each with the names that are read on it, and whether it is a parameter."""
    found: dict[Cell, tuple[set[str], bool]] = {}
    for unit in units:
        operations, cells = unit.facts.operations, unit.cells
        for operation in operations:
            if type(operation) is op.Attribute and _is_unknown(cell := cells[operation.source]):
                is_parameter = type(operations[operation.source]) is op.Parameter
                found.setdefault(cell, (set(), is_parameter))[0].add(operation.name)
    return found


def _fitting(names: set[str], offering: dict[str, list[ClassInfo]]) -> list[ClassInfo]:
    """The topmost classes that offer all the names, if they are few."""
    telling = sorted(name for name in names - DATA_ATTRIBUTES if name[:2] != "__")
    if not telling or not all(name in offering for name in telling):
        return []
    rarest = min(telling, key=lambda name: len(offering[name]))
    needed = [name for name in names if name[:2] != "__"]
    candidates = dict.fromkeys(member for cls in offering[rarest] for member in cls.family)
    fitting = {
        cls: None
        for cls in candidates
        if all(cls.offers(n) or (cls.outside_bases and n in DATA_ATTRIBUTES) for n in needed)
    }
    tops = [cls for cls in fitting if not any(base in fitting for base in cls.mro[1:])]
    return tops if len(tops) <= _MOST_FAMILIES else []
