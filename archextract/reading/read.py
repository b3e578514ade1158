"""From a path to a project."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from msgspec import msgpack
from msgspec.structs import replace

from archextract.errors import ExtractionError
from archextract.progress import Progress, silent
from archextract.project import Body, FileFacts, Module, PackedFacts, Project, Skipped
from archextract.reading.gather import Outcome, gather_facts
from archextract.sources.cache import cache_outside
from archextract.sources.discovery.defaults import TESTS
from archextract.sources.discovery.patterns import Exclusions, idle_patterns
from archextract.sources.discovery.walk import Inventory, take_inventory
from archextract.sources.imports import imported_files
from archextract.sources.layout import name_modules
from archextract.sources.limits import UnreadableSource, read_limited, with_deep_stack
from archextract.sources.notebooks.script import OTHER_LANGUAGE
from archextract.sources.packaging.read import read_packaging
from archextract.sources.parsing import parse_source
from archextract.sources.resolution.lazy import names_in_stub
from archextract.sources.templates import template_members

_MOST_EXAMPLES = 3
_MOST_NAMES = 3
_MINOR_PACKAGE = 8
"""A package with under one in this many of the modules does not name the project."""
_body_decoder = msgpack.Decoder(Body)


class NoSource(ExtractionError):
    """The path holds no Python source that belongs to a system."""


class Reading(NamedTuple):
    """A project that was read as far as it takes to know it again."""

    outline: Project
    """Its modules lack their functions and code."""
    packed: tuple[PackedFacts, ...]

    def project(self, bodies: dict[str, Body] | None = None) -> Project:
        """Two versions of a project that share `bodies`, by digest, share their equal files."""
        known = {} if bodies is None else bodies

        def whole(module: Module, packed: PackedFacts) -> Module:
            if (digest := module.facts.digest) not in known:
                known[digest] = _body_decoder.decode(packed.body)
            functions, code = known[digest]
            return replace(module, facts=replace(module.facts, functions=functions, code=code))

        modules = with_deep_stack(lambda: tuple(map(whole, self.outline.modules, self.packed)))
        return replace(self.outline, modules=modules)


def read_project(path: Path, **options: Any) -> Project:
    """Takes the options of `read_outline`."""
    return read_outline(path, **options).project()


def read_outline(
    path: Path,
    *,
    exclude: Sequence[str] = (),
    jobs: int | None = None,
    cache_folder: Path | None = None,
    progress: Progress = silent,
    all_tracked: bool = False,
) -> Reading:
    """Read a folder or one file.

    `exclude` holds gitignore-style patterns; a `!pattern` brings back what is left out by default.
    `all_tracked` is for an export of a revision, whose files no ignore rule applies to.
    """
    exclusions = Exclusions(exclude)
    folder, inventory = _find(path, exclusions, all_tracked)
    cache_folder = cache_outside(cache_folder, folder if path.is_dir() else path)
    gather = partial(gather_facts, folder, jobs=jobs, cache_folder=cache_folder)
    outcomes = gather(inventory.sources, progress=progress)
    imported_tests: set[str] = set()
    while True:
        imports = {file: each.outline.imports for file, each in _readable(outcomes).items()}
        if more := _imported_test_folders(folder, inventory, imports) - imported_tests:
            imported_tests |= more
            inventory = take_inventory(folder, exclusions, all_tracked, imported_tests)
        wanted = [*inventory.sources, *_imported(folder, inventory.doubtful, imports)]
        if not (unread := [file for file in wanted if file not in outcomes]):
            break
        outcomes |= gather(unread, progress=silent)
    inventory.left_out += _take_foreign_notebooks(outcomes)

    packaging = read_packaging(folder, inventory.packaging)
    packed = _readable(outcomes)
    files = {file: _with_stub(folder, file, each.outline) for file, each in packed.items()}
    modules, setting = name_modules(folder, files, inventory.packages, packaging)
    unreadable = [Skipped(file, why) for file, why in outcomes.items() if isinstance(why, str)]
    broken = [s for s in packaging.broken if not (s.path in outcomes or exclusions.verdict(s.path))]
    skipped = _listed([*inventory.skipped, *unreadable, *broken])
    reported = outcomes.keys() | {item.path for item in broken}
    left_out = _listed(item for item in inventory.left_out if item.path not in reported)
    if not modules:
        raise _nothing_read(path, _listed([*inventory.skipped, *unreadable]), left_out)
    name = packaging.name or _main_name(modules)
    links = {link.rstrip("/"): real.rstrip("/") for link, real in inventory.links.items()}
    idle = tuple(idle_patterns(folder, exclude) if path.is_dir() else ())
    entries, setting = tuple(packaging.entries), replace(setting, links=links)
    members = template_members(folder, files if path.is_dir() else ())
    outline = Project(name, folder, modules, entries, skipped, left_out, setting, idle, members)
    return Reading(outline, tuple(packed[module.path] for module in modules))


def _find(path: Path, exclusions: Exclusions, all_tracked: bool) -> tuple[Path, Inventory]:
    try:
        path.stat()
    except (FileNotFoundError, NotADirectoryError) as error:
        raise ExtractionError(f"{path} does not exist.") from error
    except OSError as error:
        raise ExtractionError(f"Cannot read {path}: {error.strerror}.") from error
    if path.is_dir():
        return path.resolve(), take_inventory(path.resolve(), exclusions, all_tracked, set())
    folder = path.parent.resolve()
    packages = {""} if os.path.lexists(folder / "__init__.py") else set()
    return folder, Inventory([path.name], packages)


def _readable(outcomes: Mapping[str, Outcome]) -> dict[str, PackedFacts]:
    return {path: facts for path, facts in outcomes.items() if not isinstance(facts, str)}


def _imported(
    folder: Path, candidates: Sequence[str], imports: Mapping[str, Sequence[str]]
) -> list[str]:
    """Where the analysed folder is a package, imports have its name too."""
    top = f"{folder.name}/" if "__init__.py" in imports else ""
    by_importer = {top + path: names for path, names in imports.items()}
    found = imported_files([top + path for path in candidates], by_importer)
    return [path.removeprefix(top) for path in found]


def _imported_test_folders(
    folder: Path, inventory: Inventory, imports: Mapping[str, Sequence[str]]
) -> set[str]:
    left_out = [s.path for s in inventory.left_out if s.reason == TESTS and s.path.endswith("/")]
    named = set(".".join(map(".".join, imports.values())).split(".")) if left_out else set()
    found = set()
    for path in (path for path in left_out if path.split("/")[-2] in named):
        files = [file.relative_to(folder).as_posix() for file in (folder / path).rglob("*.py")]
        if _imported(folder, files, imports):
            found.add(path)
    return found


def _take_foreign_notebooks(outcomes: dict[str, Outcome]) -> list[Skipped]:
    """Those in another language are not broken, but no part of the system."""
    reasons = {path: why for path, why in outcomes.items() if isinstance(why, str)}
    foreign = [Skipped(*item) for item in reasons.items() if item[1].startswith(OTHER_LANGUAGE)]
    for notebook in foreign:
        del outcomes[notebook.path]
    return foreign


def _with_stub(folder: Path, path: str, facts: FileFacts) -> FileFacts:
    if not facts.loading.attaches_stub:
        return facts
    file = (folder / path).with_suffix(".pyi")
    try:
        stub = with_deep_stack(lambda: parse_source(read_limited(file)))
    except UnreadableSource:
        return facts
    return replace(facts, loading=replace(facts.loading, lazy_names=names_in_stub(stub.tree)))


def _listed(items: Iterable[Skipped]) -> tuple[Skipped, ...]:
    shown = {(_printable(item.path), _printable(item.reason)) for item in items}
    return tuple(Skipped(*item) for item in sorted(shown))


def _printable(text: str) -> str:
    return text.encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")


def _main_name(modules: Sequence[Module]) -> str:
    """That of the main package. The folder's own would make two copies of a project differ."""
    packaged = [module for module in modules if not module.is_loose or len(modules) == 1]
    sizes = Counter(module.import_name.partition(".")[0] for module in packaged)
    if 3 * sizes.total() < len(modules):
        return "project"
    names = [name for name, size in sizes.most_common() if _MINOR_PACKAGE * size >= sizes.total()]
    return " + ".join(sorted(names)) if 0 < len(names) <= _MOST_NAMES else "project"


def _nothing_read(
    path: Path, skipped: Sequence[Skipped], left_out: Sequence[Skipped]
) -> ExtractionError:
    if skipped:
        return ExtractionError(f"No Python file in {path} can be read: {_examples(skipped)}.")
    if left_out:
        return NoSource(
            f"No Python source is left in {path} without {_examples(left_out)}. "
            "--exclude '!PATTERN' brings back what is left out by default."
        )
    return NoSource(f"No Python source in {path}.")


def _examples(items: Sequence[Skipped]) -> str:
    shown = ", ".join(f"{item.path} ({item.reason})" for item in items[:_MOST_EXAMPLES])
    more = len(items) - _MOST_EXAMPLES
    return f"{shown} and {more} more" if more > 0 else shown
