"""Places in source as people read them: a line of a file, or a cell and line of a notebook."""

from collections.abc import Iterable, Mapping, Sequence

from msgspec import Struct

from archextract.project import Module


class Cell(Struct, frozen=True):
    number: int
    """Among all of the notebook's cells, from 1."""
    line: int
    """The `line` that results give for its first line."""


Notebooks = dict[str, tuple[Cell, ...]]
"""The code cells of each notebook, by path."""


def notebooks_of(modules: Iterable[Module]) -> Notebooks:
    return {
        module.path: tuple(Cell(cell.number, cell.line) for cell in module.facts.cells)
        for module in modules
        if module.facts.cells
    }


def place_text(notebooks: Mapping[str, Sequence[Cell]], path: str, line: int) -> str:
    """`shop/cart.py:7`, or `sales.ipynb, cell 3, line 2`."""
    return f"{path}, {line_text(notebooks, path, line)}" if path in notebooks else f"{path}:{line}"


def line_text(notebooks: Mapping[str, Sequence[Cell]], path: str, line: int) -> str:
    """`line 7`, or `cell 3, line 2`."""
    if not (cells := notebooks.get(path)):
        return f"line {line}"
    cell = next((cell for cell in reversed(cells) if cell.line <= line), cells[0])
    return f"cell {cell.number}, line {max(line - cell.line, 0) + 1}"
