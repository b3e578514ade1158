"""Strings as values, where they could name an attribute or a module."""

from collections.abc import Iterable

from archextract.linking.model.cells import EMPTY, Cell, TextCell, Value
from archextract.linking.model.definitions import Unit
from archextract.linking.model.modules import Modules
from archextract.linking.model.symbols import Symbols
from archextract.linking.model.values import ModuleValue, Name
from archextract.linking.solver.worklist import Worklist


class Names:
    def __init__(self, worklist: Worklist, symbols: Symbols) -> None:
        self._worklist = worklist
        self._symbols = symbols
        self._texts: dict[tuple[str, bool], Cell] = {}

    def of(self, text: str, suffix: str | None = None) -> Name:
        name = self._symbols.values.one(Name, text, suffix)
        self._worklist.intraprocedural.add(name)
        return name

    def constant(self, unit: Unit, text: str) -> Cell:
        builds_names = unit.facts.builds_names or unit.module.facts.loading.uses_lazy_loader
        is_name = builds_names and text in self._symbols.code_names
        cell = self._texts.get((text, is_name))
        if cell is None:
            cell = self._texts[text, is_name] = TextCell(text, (self.of(text),) if is_name else ())
        return cell

    def pattern(self, unit: Unit, prefix: str, suffix: str) -> Cell:
        return self.of(prefix, suffix).cell if unit.facts.builds_names else EMPTY


def modules_named(modules: Modules, names: Iterable[Value]) -> list[ModuleValue]:
    return [module for name in names if type(name) is Name for module in modules.matching(name)]
