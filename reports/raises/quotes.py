"""The lines of source that witnesses pass."""

from collections.abc import Iterable

from archextract.program import Program
from reports.analysis.source import SourceUnavailableError, source_of
from reports.raises.result import Raised

_LONGEST_LINE = 110


def quotes_of(program: Program, rows: Iterable[Raised]) -> dict[str, str]:
    """By `path:line`. A file that cannot be read again has none."""
    wanted: dict[str, set[int]] = {}
    for row in rows:
        for function, line in zip(row.via, row.lines, strict=True):
            wanted.setdefault(function.rpartition(":")[0], set()).add(line)
    quotes = {}
    for module in (each for each in program.project.modules if each.path in wanted):
        try:
            lines = source_of(program.project, module).split("\n")
        except SourceUnavailableError:
            continue
        for line in sorted(wanted[module.path]):
            text = "".join(lines[line - 1 : line]).strip().replace("\t", " ")
            is_long = len(text) > _LONGEST_LINE
            quotes[f"{module.path}:{line}"] = f"{text[:_LONGEST_LINE]}..." if is_long else text
    return quotes
