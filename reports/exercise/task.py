"""A task as both pages show it: the worksheet with room to write, the key with the answers."""

from dataclasses import dataclass

from reliability.result import WorkedStep
from reports.exercise.material import Listing
from reports.html.diagram import Drawing

Table = tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Question:
    """Backticks set off code. `form` is a table to fill in; `room` is empty space, in lines."""

    text: str
    answer: tuple[WorkedStep, ...]
    room: int = 0
    form: Table = ()
    drawing: Drawing | None = None


@dataclass(frozen=True)
class Task:
    title: str
    text: str
    questions: tuple[Question, ...]
    listings: tuple[Listing, ...] = ()


def blank(table: Table) -> Table:
    """With only its header and its rows' names."""
    header, *rows = table
    return (header, *((row[0], *[""] * (len(row) - 1)) for row in rows))
