"""A project as it was read: its modules with their facts, and what was not read."""

from pathlib import Path

from msgspec import Struct

from archextract.facts import Fact, FunctionFacts
from archextract.ir.code import NO_CODE, Code

OWN_NAME, OWN_PACKAGE = "<name>", "<package>"
"""Stand for `__name__` and `__package__` in a module's name, which a file alone does not know."""


class NotebookCell(Fact, frozen=True):
    number: int
    """Among all of the notebook's cells, from 1."""
    line: int
    """Where its first line stands in the script of the notebook's code."""
    fault: str = ""
    """Why it is not read."""


class PathChange(Fact, frozen=True):
    """A folder that a file puts on `sys.path`."""

    folder: str
    from_file: bool
    """It is relative to the file's folder. Otherwise it is absolute, or from the working one."""
    comes_first: bool
    imported_before: tuple[str, ...]
    """The top-level names that the file has imported by then."""


class ModuleAlias(Fact, frozen=True):
    """An entry that a file makes in `sys.modules`."""

    name: str
    target: str
    """Dotted, perhaps relative. Empty where it is not known."""
    is_prefix: bool = False
    """Only the start of the name is known."""


ANY_NAME = "*"
"""In a `LazyName`: whichever name is asked for."""


class LazyName(Fact, frozen=True):
    """A name that a module's `__getattr__` may fetch from another module."""

    name: str
    module: str
    attribute: str


class LoadingFacts(Fact, frozen=True):
    """What a file does to the import system."""

    path_changes: tuple[PathChange, ...] = ()
    aliases: tuple[ModuleAlias, ...] = ()
    lazy_names: tuple[LazyName, ...] = ()
    bound_names: tuple[str, ...] = ()
    """Those that never reach its `__getattr__`. Only listed where that takes `ANY_NAME`."""
    attaches_stub: bool = False
    """Its lazy names stand in the `.pyi` beside it."""
    has_open_names: bool = False
    """It may have names that no statement of it binds."""
    extends_package: bool = False
    """It touches `__path__` or the finders, so that a package's modules may lie elsewhere."""
    has_main_guard: bool = False
    uses_lazy_loader: bool = False
    """So that its strings may name modules."""


class FileFacts(Fact, frozen=True):
    """All that is kept of one parse."""

    digest: str
    """SHA-256 of the file's bytes, or of the script of a notebook's code."""
    lines: int
    python2: bool
    defined: tuple[str, ...] = ()
    """The first parts of its functions' qualified names."""
    imports: tuple[str, ...] = ()
    """Names that the text seems to import: evidence for the layout, too rough for linking."""
    mentions: tuple[str, ...] = ()
    """Dotted names in quotes, by which settings tell a framework what to load."""
    loading: LoadingFacts = LoadingFacts()
    cells: tuple[NotebookCell, ...] = ()
    """The code cells of a notebook."""
    functions: tuple[FunctionFacts, ...] = ()
    code: Code = NO_CODE
    """These last two are its body, which an outline leaves out."""


class PackedFacts(Fact, frozen=True):
    """A file's facts as they are cached. Finding and naming modules needs only the outline."""

    outline: FileFacts
    body: bytes


Body = tuple[tuple[FunctionFacts, ...], Code]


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


class UnresolvedImport(Struct, frozen=True):
    """An import that looks like the project's own, but finds nothing that was read."""

    path: str
    line: int
    name: str
    reason: str


class DeclaredEntry(Struct, frozen=True):
    """A console script or plugin that a packaging file declares."""

    group: str
    name: str
    target: str
    """As `package.module:attribute`, or a module alone."""
    declared_in: str


class ImportSetting(Struct, frozen=True):
    """What decides imports, besides the modules. Folders are relative, with no `/` at the end."""

    declared_roots: frozenset[str] = frozenset()
    """The folders whose packages are installed, and so can be imported from anywhere."""
    run_folders: frozenset[str] = frozenset()
    """Packages that are run from inside, which puts them on `sys.path`."""
    outside_names: frozenset[str] = frozenset()
    """Top-level names that are known to be other people's packages."""
    distributions: frozenset[str] = frozenset()
    """The names under which the project's parts are published."""
    links: dict[str, str] = {}
    """For each symbolic link to what is read under another path, that path."""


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
    imports: ImportSetting = ImportSetting()
    idle_patterns: tuple[str, ...] = ()
    """Those of `exclude` that match nothing."""
    template_members: frozenset[str] = frozenset()
    """The attribute names that its templates read."""

    @property
    def lines(self) -> int:
        return sum(module.facts.lines for module in self.modules)
