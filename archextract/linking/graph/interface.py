"""The project's classes and module-level names, as the program offers them."""

from collections.abc import Iterator
from itertools import chain

from archextract.linking.model.cells import Cell
from archextract.linking.model.definitions import ClassInfo, ClassValue, Instance, Routine, Unit
from archextract.linking.model.symbols import Origin, Symbols
from archextract.linking.model.values import Accessor, core
from archextract.program import Class, Export

_Methods = dict[str, list[tuple[str, int]]]


def describe_classes(units: list[Unit]) -> tuple[Class, ...]:
    classes = [cls for unit in units for cls in unit.classes]
    own = {cls: _own_methods(cls) for cls in classes}
    return tuple(
        Class(
            f"{cls.unit.module.import_name}.{cls.shape.qualname}",
            cls.unit.index,
            cls.shape.line,
            tuple(base.index for base in cls.mro[1:]),
            tuple(cls.outside_bases),
            _inherited(cls, own),
        )
        for cls in classes
    )


def _inherited(cls: ClassInfo, own: dict[ClassInfo, _Methods]) -> tuple[tuple[str, int], ...]:
    methods: _Methods = {}
    for ancestor in reversed(cls.mro):
        methods.update(own[ancestor])
    return tuple(chain.from_iterable(methods.values()))


def _own_methods(cls: ClassInfo) -> _Methods:
    return {
        name: [(name, function) for function in _functions(cls.unit.cells[variable])]
        for name, variable in cls.shape.members.items()
    }


def _functions(cell: Cell) -> list[int]:
    """Sorted, but for a property's setter and deleter, which come first."""
    if len(cell.values) < 2:
        only = core(cell.values[0]) if cell.values else None
        return [only.index] if type(only) is Routine else []
    found = {
        (type(value) is not Accessor or value.role == "getter", function.index)
        for value in cell.values
        if type(function := core(value)) is Routine
    }
    return list(dict.fromkeys(index for _, index in sorted(found)))


def describe_exports(units: list[Unit], symbols: Symbols) -> Iterator[Export]:
    known: dict[Cell, tuple[tuple[int, ...], tuple[int, ...]]] = {}
    for unit in units:
        listed = None if unit.facts.listed is None else set(unit.facts.listed)
        origins: dict[str, Origin] = {n: (unit, v) for n, v in unit.facts.names.items()}
        for name, origin in symbols.starred(unit).items():
            origins.setdefault(name, origin)
        for name, origin in origins.items():
            if not isinstance(origin, tuple):
                continue
            cell = origin[0].cells[origin[1]]
            if cell not in known:
                known[cell] = tuple(_functions(cell)), _classes(cell)
            if any(known[cell]):
                is_listed = None if listed is None else name in listed
                yield Export(unit.index, name, is_listed, *known[cell])


def _classes(cell: Cell) -> tuple[int, ...]:
    owners = [v for v in cell.values if type(v) is ClassValue or type(v) is Instance]
    return tuple(sorted({owner.cls.index for owner in owners if owner.evidence != "guess"}))
