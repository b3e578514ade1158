"""From a path to a project."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

from archextract.errors import ExtractionError
from archextract.progress import Progress, silent
from archextract.project import FileFacts, Module, Project, Skipped
from archextract.sources.cache import cache_outside
from archextract.sources.discovery.patterns import Exclusions
from archextract.sources.discovery.walk import Inventory, take_inventory
from archextract.sources.gather import Outcome, gather_facts
from archextract.sources.imports import imported_files
from archextract.sources.layout import name_modules
from archextract.sources.packaging.read import read_packaging

_MOST_EXAMPLES = 3
_MOST_NAMES = 3
_MINOR_PACKAGE = 8
"""A package with under one in this many of the modules does not name the project."""


class NoSource(ExtractionError):
    """The path holds no Python source that belongs to a system."""


def read_project(
    path: Path,
    *,
    exclude: Sequence[str] = (),
    jobs: int | None = None,
    cache_folder: Path | None = None,
    progress: Progress = silent,
    all_tracked: bool = False,
) -> Project:
    """Read a folder or one file.

    `exclude` holds gitignore-style patterns; a `!pattern` brings back what is left out by default.
    `all_tracked` is for an export of a revision, whose files no ignore rule applies to.
    """
    exclusions = Exclusions(exclude)
    folder, inventory = _find(path, exclusions, all_tracked)
    cache_folder = cache_outside(cache_folder, folder if path.is_dir() else path)
    gather = partial(gather_facts, folder, jobs=jobs, cache_folder=cache_folder)
    outcomes = gather(inventory.sources, progress=progress)
    while imported := _imported_after_all(inventory, outcomes):
        outcomes |= gather(imported, progress=silent)

    packaging = read_packaging(folder, inventory.packaging)
    modules = name_modules(folder, _readable(outcomes), inventory.packages, packaging)
    unreadable = [Skipped(file, why) for file, why in outcomes.items() if isinstance(why, str)]
    broken = [s for s in packaging.broken if not (s.path in outcomes or exclusions.verdict(s.path))]
    skipped = _listed([*inventory.skipped, *unreadable, *broken])
    reported = outcomes.keys() | {item.path for item in broken}
    left_out = _listed(item for item in inventory.left_out if item.path not in reported)
    if not modules:
        raise _nothing_read(path, _listed([*inventory.skipped, *unreadable]), left_out)
    name = packaging.name or _main_name(modules)
    return Project(name, folder, modules, tuple(packaging.entries), skipped, left_out)


def _find(path: Path, exclusions: Exclusions, all_tracked: bool) -> tuple[Path, Inventory]:
    try:
        path.stat()
    except (FileNotFoundError, NotADirectoryError) as error:
        raise ExtractionError(f"{path} does not exist.") from error
    except OSError as error:
        raise ExtractionError(f"Cannot read {path}: {error.strerror}.") from error
    if path.is_dir():
        return path.resolve(), take_inventory(path.resolve(), exclusions, all_tracked)
    folder = path.parent.resolve()
    packages = {""} if os.path.lexists(folder / "__init__.py") else set()
    return folder, Inventory([path.name], packages)


def _readable(outcomes: Mapping[str, Outcome]) -> dict[str, FileFacts]:
    return {path: facts for path, facts in outcomes.items() if not isinstance(facts, str)}


def _imported_after_all(inventory: Inventory, outcomes: Mapping[str, Outcome]) -> list[str]:
    doubtful = [path for path in inventory.doubtful if path not in outcomes]
    imports = {path: facts.imports for path, facts in _readable(outcomes).items()}
    return imported_files(doubtful, imports) if doubtful else []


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
