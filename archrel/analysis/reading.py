"""What the user should know about how the project was read."""

from collections.abc import Iterator

from archextract.program import Program
from archextract.project import Project
from reports.figures import counted
from reports.places import notebooks_of, place_text

_IMPORTS_SHOWN = 3


def reading_warnings(program: Program) -> Iterator[str]:
    for pattern in program.project.idle_patterns:
        yield f"The exclude pattern {pattern!r} matches nothing in the analysed folder."
    yield from unread_cells(program.project)
    if imports := program.unresolved_imports:
        notebooks = notebooks_of(program.project.modules)
        shown = "; ".join(
            f"{each.name} at {place_text(notebooks, each.path, each.line)} ({each.reason})"
            for each in imports[:_IMPORTS_SHOWN]
        )
        more = " The JSON lists all, under unresolved_imports." * (len(imports) > _IMPORTS_SHOWN)
        yield (
            f"Calls through {counted(len(imports), 'unresolved import')} of the project's own code "
            f"are not seen: {shown}.{more}"
        )


def unread_cells(project: Project) -> Iterator[str]:
    for module in project.modules:
        if broken := [cell for cell in module.facts.cells if cell.fault]:
            others = ", ".join(str(cell.number) for cell in broken[1:])
            more = f" Nor are these cells: {others}." if others else ""
            yield f"Cell {broken[0].number} of {module.path} is not read: {broken[0].fault}.{more}"
