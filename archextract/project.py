"""A project as it was read: its modules with their facts, and what was not read."""

from pathlib import Path

from msgspec import Struct

from archextract.facts import Fact, FunctionFacts
from archextract.values.facts import ValueFacts


class FileFacts(Fact, frozen=True):
    """All that is kept of one parse."""

    digest: str
    """SHA-256 of the file's bytes."""
    lines: int
    python2: bool
    functions: tuple[FunctionFacts, ...]
    values: ValueFacts
    imports: tuple[str, ...] = ()
    """Names that the text seems to import: evidence for the layout, too rough for linking."""
    mentions: tuple[str, ...] = ()
    """Dotted names in quotes, by which settings tell a framework what to load."""


class Module(Struct, frozen=True):
    name: str
    """Unique in the project, and equal to `import_name` unless two modules share that."""
    import_name: str
    path: str
    """Relative to the project's folder, with `/`."""
    root: str
    """The folder that `import_name` is relative to; empty for the project's own, or one above."""
    is_package: bool
    is_loose: bool
    """It is in no package: a script, or a module beside one."""
    facts: FileFacts


class Skipped(Struct, frozen=True):
    path: str
    reason: str


class DeclaredEntry(Struct, frozen=True):
    """A console script or plugin that a packaging file declares."""

    group: str
    name: str
    target: str
    """As `package.module:attribute`, or a module alone."""
    declared_in: str


class Project(Struct, frozen=True):
    name: str
    folder: Path
    modules: tuple[Module, ...]
    """Sorted by path."""
    declared_entries: tuple[DeclaredEntry, ...]
    skipped: tuple[Skipped, ...]
    """Part of the system, but unreadable."""
    left_out: tuple[Skipped, ...]
    """Not part of the system: tests, environments, and what is ignored or excluded."""
