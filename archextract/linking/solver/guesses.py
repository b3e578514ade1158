"""Guesses for what no value reaches, once nothing else is left to follow."""

from functools import partial

from archextract.library.conventions import DATA_ATTRIBUTES
from archextract.linking.model.hierarchy import ClassInfo
from archextract.linking.model.symbols import is_standard
from archextract.linking.model.values import Box, Cell, Name, Outside, Unit
from archextract.linking.solver.wiring import Solver

_MOST_FAMILIES = 3
_FEWEST_PICKED = 8
"""Fewer unread methods are more likely a class's interface than a dispatcher's targets."""
_PLAIN = frozenset((Box, Name, Outside))


def guess_names(solver: Solver) -> None:
    """Takes `getattr(self, name)` with no known name to pick the methods that nothing reads."""
    picked = []
    for unit, read, result in solver.named_reads:
        method = unit.routines[read.function]
        is_on_self = method.parameters[:1] == [unit.cells[read.source]]
        if method.owner and is_on_self and not unit.cells[read.name].values:
            owner = method.owner.instance("self")
            names = [name for name in solver.names_on(owner, Name("", "")) if name[0] != "_"]
            unread = [name for name in names if not solver.is_read(method.owner, name)]
            if len(unread) >= _FEWEST_PICKED:
                picked += [(owner, name, result) for name in unread]
    for owner, name, result in picked:
        solver.watch(solver.member(owner, name), partial(solver.add_named_method, result))
    solver.run()


def guess_receivers(solver: Solver, units: list[Unit]) -> None:
    """Takes an unknown receiver to be of the classes that have all the attributes read on it."""
    offering: dict[str, list[ClassInfo]] = {}
    for unit in units:
        for cls in unit.classes:
            for name in {*cls.shape.members, *cls.shape.fields, *cls.shape.declared}:
                offering.setdefault(name, []).append(cls)
            solver.guesses.add(cls.instance("guess"))
    solver.local_only |= solver.guesses
    unknown = _unknown_receivers(solver)
    fitting: dict[frozenset[str], list[ClassInfo]] = {}
    # Parameters go first, since what is read from them may then need no guess.
    for parameters_only in (True, False):
        for cell, (names, is_parameter) in unknown.items():
            if (is_parameter or not parameters_only) and _is_unknown(cell):
                is_outside = Outside in map(type, cell.values)
                key = frozenset(names & offering.keys() if is_outside else names)
                if key not in fitting:
                    fitting[key] = _fitting(key, offering)
                if not is_outside or _may_come_from_outside(fitting[key]):
                    cell.is_boundary = False
                    for cls in fitting[key]:
                        solver.add(cell, cls.instance("guess"))
        solver.run()


def _is_unknown(cell: Cell) -> bool:
    if cell.fixed or not _PLAIN.issuperset(map(type, cell.values)):
        return False
    return not cell.values or not any(
        type(value) is Outside and is_standard(value.name) for value in cell.values
    )


def _may_come_from_outside(classes: list[ClassInfo]) -> bool:
    """A framework hands out instances of the classes that derive from its own."""
    return len(classes) == 1 and not all(map(is_standard, classes[0].outside_bases))


def _unknown_receivers(solver: Solver) -> dict[Cell, tuple[set[str], bool]]:
    """Each with the names that are read on it, and whether it is a parameter."""
    found: dict[Cell, tuple[set[str], bool]] = {}
    for cell, name, is_parameter in solver.receivers:
        if cell in found or _is_unknown(cell):
            found.setdefault(cell, (set(), is_parameter))[0].add(name)
    return found


def _fitting(names: frozenset[str], offering: dict[str, list[ClassInfo]]) -> list[ClassInfo]:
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
