"""Guesses for the cells that no value reaches, made once the fixed point is reached."""

from functools import partial

from archextract.library.conventions import DATA_ATTRIBUTES
from archextract.linking.model.cells import Cell
from archextract.linking.model.definitions import Box, ClassInfo, Routine, Unit
from archextract.linking.model.symbols import Symbols, is_standard
from archextract.linking.model.values import Name, Outside
from archextract.linking.solver.attributes import Attributes, names_on
from archextract.linking.solver.heap import Fields
from archextract.linking.solver.worklist import Worklist

_MOST_FAMILIES = 3
_FEWEST_PICKED = 8
"""Fewer unread methods are more likely a class's interface than a dispatcher's targets."""
_PLAIN = frozenset((Box, Name, Outside))


class Guesses:
    def __init__(
        self, worklist: Worklist, symbols: Symbols, attributes: Attributes, fields: Fields
    ) -> None:
        self._worklist = worklist
        self._symbols = symbols
        self._attributes = attributes
        self._fields = fields
        self._receivers: list[tuple[Cell, str, bool]] = []
        self._named_loads: list[tuple[Routine, Cell, Cell, Cell]] = []

    def note_load(self, receiver: Cell, name: str, is_parameter: bool) -> None:
        self._receivers.append((receiver, name, is_parameter))

    def note_named_load(self, method: Routine, source: Cell, names: Cell, result: Cell) -> None:
        self._named_loads.append((method, source, names, result))

    def guess_names(self) -> None:
        """Takes `getattr(self, name)` with no known name to pick the methods that nothing reads."""
        picked = []
        for method, source, known, result in self._named_loads:
            if method.owner and method.parameters[:1] == [source] and not known.values:
                owner = method.owner.instance("self")
                names = [n for n in names_on(owner, Name("", ""), self._symbols) if n[0] != "_"]
                unread = [name for name in names if not self._fields.is_read(method.owner, name)]
                if len(unread) >= _FEWEST_PICKED:
                    picked += [(owner, name, result) for name in unread]
        for owner, name, result in picked:
            member = self._attributes.member(owner, name)
            self._worklist.watch(member, partial(self._attributes.add_named_method, result))
        self._worklist.run()

    def guess_receivers(self, units: list[Unit]) -> None:
        """Takes an unknown receiver to be of the classes that have all attributes read on it."""
        classes = [cls for unit in units for cls in unit.classes]
        offers = _Offers(classes)
        self._worklist.guesses.update(cls.instance("guess") for cls in classes)
        self._worklist.intraprocedural |= self._worklist.guesses
        unknown = self._unknown_receivers()
        fitting: dict[frozenset[str], list[ClassInfo]] = {}
        # Parameters go first, since what is read from them may then need no guess.
        for parameters_only in (True, False):
            for cell, (names, is_parameter) in unknown.items():
                if (is_parameter or not parameters_only) and _is_unknown(cell):
                    is_outside = Outside in map(type, cell.values)
                    key = frozenset(names & offers.definers.keys() if is_outside else names)
                    if key not in fitting:
                        fitting[key] = offers.fitting(key)
                    if not is_outside or _may_come_from_outside(fitting[key]):
                        cell.is_boundary = False
                        for cls in fitting[key]:
                            self._worklist.add(cell, cls.instance("guess"))
            self._worklist.run()

    def _unknown_receivers(self) -> dict[Cell, tuple[set[str], bool]]:
        """Each with the names that are read on it, and whether it is a parameter."""
        found: dict[Cell, tuple[set[str], bool]] = {}
        for cell, name, is_parameter in self._receivers:
            if cell in found:
                found[cell][0].add(name)
            elif _is_unknown(cell):
                found[cell] = {name}, is_parameter
        return found


def _is_unknown(cell: Cell) -> bool:
    if cell.fixed or not _PLAIN.issuperset(map(type, cell.values)):
        return False
    return not cell.values or not any(
        type(value) is Outside and is_standard(value.name) for value in cell.values
    )


def _may_come_from_outside(classes: list[ClassInfo]) -> bool:
    """A framework hands out instances of the classes that derive from its own."""
    return len(classes) == 1 and not all(map(is_standard, classes[0].outside_bases))


class _Offers:
    """The classes, by the attributes that their instances have."""

    def __init__(self, classes: list[ClassInfo]) -> None:
        self.definers: dict[str, list[ClassInfo]] = {}
        self._offering: dict[str, set[ClassInfo]] = {}
        for cls in classes:
            for name in {*cls.shape.members, *cls.shape.fields, *cls.shape.declared}:
                self.definers.setdefault(name, []).append(cls)

    def fitting(self, names: frozenset[str]) -> list[ClassInfo]:
        """The topmost classes that offer all the names, if they are few."""
        needed = {name for name in names if name[:2] != "__"}
        telling = needed - DATA_ATTRIBUTES
        if not telling or not telling <= self.definers.keys():
            return []
        fitting = set.intersection(*sorted(map(self._classes_with, telling), key=len))
        for name in needed - telling:
            fitting = {cls for cls in fitting if cls.outside_bases or cls.offers(name)}
        tops = [cls for cls in fitting if fitting.isdisjoint(cls.bases)]
        return sorted(tops, key=lambda cls: cls.index) if len(tops) <= _MOST_FAMILIES else []

    def _classes_with(self, name: str) -> set[ClassInfo]:
        if name not in self._offering:
            self._offering[name] = set().union(*(cls.family for cls in self.definers[name]))
        return self._offering[name]
