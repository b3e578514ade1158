"""One side of a comparison, the same whether it was read from source or from a saved result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from msgspec import Struct

from archextract.entries.entry import Entry
from archextract.program import Program, Resolution
from archextract.sources.decoding import decode_source
from archextract.sources.limits import UnreadableSource, read_limited
from archrel.analysis.generation import generation
from archrel.comments import Comment
from reliability.prediction.system import Escapes, Link
from reports.analysis.result import Code
from reports.places import Notebooks


class Call(Struct, frozen=True, gc=False):
    link: Link
    line: int
    resolution: Resolution


@dataclass(frozen=True)
class Version:
    """Calls and entries refer to functions by index. With no arguments, a side with no code."""

    functions: Sequence[Code] = ()
    calls: Sequence[Call] = ()
    entries: Sequence[Entry] = ()
    entry_passes: Mapping[int, Escapes] = field(default_factory=dict)
    components: Mapping[str, str] = field(default_factory=dict)
    """By module path. Of the head, only those that the settings fix."""
    skipped: Mapping[str, str] = field(default_factory=dict)
    """The reason, by path."""
    comments: Sequence[Comment] | None = ()
    """None for a saved result, which has no source."""
    notebooks: Notebooks = field(default_factory=dict)
    unread_cells: Sequence[str] = ()
    """A sentence for each notebook that has any."""
    folder: Path | None = None
    imports: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The names that each file imports, by its path."""
    generation: str = field(default_factory=generation)
    left_out: Sequence[str] = ()
    """Of a saved result, the files and folders that were no part of the system."""
    program: Program | None = None
    """None for a saved result."""
    _texts: dict[str, list[str]] = field(default_factory=dict)

    def lines(self, path: str) -> list[str]:
        """Empty where there is no source."""
        if path not in self._texts:
            self._texts[path] = lines_of(self.folder / path) if self.folder else []
        return self._texts[path]

    def text_at(self, path: str, line: int) -> str:
        """A line of source without its comment and spaces."""
        text = "".join(self.lines(path)[line - 1 : line])
        return "".join(text.partition("#")[0].split())


def lines_of(file: Path) -> list[str]:
    try:
        return decode_source(read_limited(file)).split("\n")
    except UnreadableSource:
        return []
