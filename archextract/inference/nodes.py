"""One numbering for all that has a value: each file's variables, and what joins them up."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from msgspec import Struct

from archextract.facts import FunctionFacts
from archextract.ir.code import Code
from archextract.ir.operations import Invoke
from archextract.linking.model.cells import Cell
from archextract.linking.model.definitions import ClassInfo, Routine, Unit


@dataclass(slots=True, eq=False, repr=False)
class File:
    unit: Unit
    base: int
    """The node of its first variable."""
    code: Code
    operations: Any
    cells: list[Cell]
    functions: tuple[FunctionFacts, ...]
    calls: list[Invoke]


class Place(NamedTuple):
    file: File
    variable: int

    @property
    def node(self) -> int:
        return self.file.base + self.variable


class Result(Struct, frozen=True):
    routine: Routine


class Yielded(Struct, frozen=True):
    routine: Routine


class Field(Struct, frozen=True):
    """An attribute, as it is read on an instance of this class."""

    cls: ClassInfo
    exact: bool
    name: str


class Default(Struct, frozen=True):
    """An attribute, as a class's body assigns it."""

    cls: ClassInfo
    name: str


class Elements(Struct, frozen=True):
    """What a display holds, and what is put into it later."""

    site: int


class Keys(Struct, frozen=True):
    site: int


class Slot(Struct, frozen=True):
    """One item of a display."""

    site: int
    position: int


Derived = Result | Yielded | Field | Default | Elements | Keys | Slot


def files_of(units: list[Unit]) -> list[File]:
    files, base = [], 0
    for unit in units:
        code, functions = unit.facts, unit.module.facts.functions
        calls = [each for each in code.operations if type(each) is Invoke]
        files.append(File(unit, base, code, code.operations, unit.cells, functions, calls))
        base += len(code.operations)
    return files


class Nodes:
    def __init__(self, files: list[File]) -> None:
        self.files = files
        self.operations: list[Any] = []
        self.file_of: list[File] = []
        for file in files:
            self.operations += file.operations
            self.file_of += [file] * len(file.operations)
        self.values: list[Any] = [None] * len(self.operations)
        """None until a node is asked for."""
        self._derived: dict[Derived, int] = {}

    def derived(self, what: Derived, file: File) -> int:
        node = self._derived.get(what)
        if node is None:
            node = self._derived[what] = len(self.operations)
            self.operations.append(what)
            self.file_of.append(file)
            self.values.append(None)
        return node

    def result(self, routine: Routine) -> int:
        return self.derived(Result(routine), self.files[routine.unit.index])

    def place(self, node: int) -> Place:
        file = self.file_of[node]
        return Place(file, node - file.base)
