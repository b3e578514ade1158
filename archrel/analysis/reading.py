"""What the user should know about how the project was read."""

from collections.abc import Iterator

from archextract.program import Program
from reports.figures import counted
from reports.places import notebooks_of, place_text

_IMPORTS_SHOWN = 3


def reading_warnings(program: Program) -> Iterator[str]:
    yield from program.project.warnings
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
