"""The project's classes and module-level names, as the program offers them."""

from collections.abc import Iterator

from archextract.linking.model.cells import Cell
from archextract.linking.model.definitions import ClassInfo, ClassValue, Instance, Routine, Unit
from archextract.linking.model.symbols import Symbols
from archextract.linking.model.values import Accessor, core
from archextract.linking.solver.attributes import Attributes
from archextract.program import Class, Export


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
            tuple([pair for name, holder in cls.lookup.items() for pair in own[holder][name]]),
        )
        for cls in classes
    )


def _own_methods(cls: ClassInfo) -> dict[str, list[tuple[str, int]]]:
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


def describe_exports(
    units: list[Unit], symbols: Symbols, attributes: Attributes
) -> Iterator[Export]:
    for unit in units:
        yield from _exports(unit, symbols, attributes)


def _exports(unit: Unit, symbols: Symbols, attributes: Attributes) -> Iterator[Export]:
    listed = None if unit.facts.listed is None else set(unit.facts.listed)
    module = symbols.modules.of(unit)
    for name in dict.fromkeys([*unit.facts.names, *symbols.starred(unit)]):
        cell = attributes.member(module, name)
        owners = [v for v in cell.values if type(v) is ClassValue or type(v) is Instance]
        classes = sorted({owner.cls.index for owner in owners if owner.evidence != "guess"})
        if (functions := _functions(cell)) or classes:
            is_listed = None if listed is None else name in listed
            yield Export(unit.index, name, is_listed, tuple(functions), tuple(classes))
