"""The walk through a folder that sorts its files into the system and the rest."""

import os
from collections import deque
from collections.abc import Set
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from archextract.project import Skipped
from archextract.sources.discovery import defaults, kinds
from archextract.sources.discovery.ignored import IGNORE_FILE, GitIgnores
from archextract.sources.discovery.installed import installed_names
from archextract.sources.discovery.patterns import Exclusions

EXCLUDED = "excluded"
IGNORED = "ignored by git"

_NEVER_SOURCE = (".git", ".hg", ".svn", ".bzr", "__pycache__")
_ABOVE = "a folder above"
_MOST_FOLDERS_SEARCHED = 500

_Listing = list[os.DirEntry[str]] | OSError


@dataclass
class Inventory:
    """Paths are relative to the analysed folder, and a folder's ends with `/`."""

    sources: list[str] = field(default_factory=list)
    packages: set[str] = field(default_factory=set)
    """The folders with an `__init__.py`, be that file read or not."""
    packaging: list[str] = field(default_factory=list)
    doubtful: list[str] = field(default_factory=list)
    """Left out, unless the system turns out to import them."""
    links: dict[str, str] = field(default_factory=dict)
    """For each link to what is read under another path, that path."""
    skipped: list[Skipped] = field(default_factory=list)
    left_out: list[Skipped] = field(default_factory=list)


@dataclass(frozen=True)
class _Place:
    """A folder, and what holds for all that is in it."""

    path: str = ""
    in_package: bool = False
    omitted: str | None = None
    """Why it is left out, when it is entered only because a `!pattern` reaches into it."""
    waived: frozenset[str] = frozenset()
    """The reasons that do not count here."""
    ignored: bool = False
    """Git ignores it, but tracks something in it."""
    among_tests: bool = False
    """It holds tests, and also what the system imports."""
    installed: frozenset[str] = frozenset()
    """The paths of its entries that pip put there."""


def take_inventory(
    folder: Path, exclusions: Exclusions, all_tracked: bool, imported_tests: Set[str]
) -> Inventory:
    """A folder of tests, or of ignored or installed files, is read all the same if it is named.

    `imported_tests` has the folders with a test folder's name that the system imports from.
    """
    waived = frozenset([IGNORED] if all_tracked else [])
    if folder.name == "tests":
        waived |= {defaults.TESTS}
    if folder.name in defaults.INSTALL_FOLDERS:
        waived |= {defaults.INSTALLED}
    inventory = _Walk(folder, exclusions, imported_tests).run(waived)
    for reason in (IGNORED, defaults.INSTALLED, defaults.TESTS):
        has_system = any(not path.endswith("__init__.py") for path in inventory.sources)
        if not has_system and any(_is_own(item, reason) for item in inventory.left_out):
            waived |= {reason}
            inventory = _Walk(folder, exclusions, imported_tests).run(waived)
    return inventory


def _is_own(item: Skipped, reason: str) -> bool:
    """An empty package beside its `tests` folder is no test folder."""
    if reason == defaults.INSTALLED:
        name = item.path.removesuffix("/")
        return item.reason == reason and "/" not in name and name not in defaults.INSTALL_FOLDERS
    return item.reason == reason and not item.path.endswith("/")


class _Walk:
    def __init__(self, folder: Path, exclusions: Exclusions, imported_tests: Set[str]) -> None:
        self._folder = folder
        self._exclusions = exclusions
        self._imported_tests = imported_tests
        self._ignores = GitIgnores(folder)
        self._found = Inventory()
        # For each real path, what a link to it is said to lead to.
        self._seen = dict.fromkeys(map(str, folder.parents), _ABOVE)
        self._links: deque[tuple[_Place, os.DirEntry[str]]] = deque()
        self._folders: list[tuple[_Place, list[os.DirEntry[str]]]] = []

    def run(self, waived: frozenset[str]) -> Inventory:
        self._queue(_Place(waived=waived), str(self._folder), _list(str(self._folder)))
        # Links wait, so that a file with several paths is known by its real one.
        while self._folders or self._links:
            if self._folders:
                self._enter(*self._folders.pop())
            else:
                self._visit(*self._links.popleft())
        self._found.sources.sort()
        return self._found

    def _queue(self, place: _Place, real: str, listing: _Listing) -> None:
        if isinstance(listing, OSError):
            reason = f"cannot be read: {listing.strerror}"
            self._found.skipped.append(Skipped(place.path or "./", reason))
        else:
            self._seen[real] = place.path or "."
            self._folders.append((place, listing))

    def _enter(self, place: _Place, entries: list[os.DirEntry[str]]) -> None:
        names = {entry.name for entry in entries}
        if IGNORE_FILE in names:
            self._ignores.enter(place.path)
        if "__init__.py" in names:
            self._found.packages.add(place.path)
            place = replace(place, in_package=True)
        if "pyproject.toml" in names or "setup.cfg" in names:
            place = replace(place, in_package=False)
        if defaults.INSTALLED not in place.waived and any(n.endswith("-info") for n in names):
            installed = installed_names(self._folder / place.path, names)
            place = replace(place, installed=frozenset(place.path + name for name in installed))
        for entry in entries:
            if entry.is_symlink():
                self._links.append((place, entry))
            elif entry.name not in _NEVER_SOURCE:
                self._visit(place, entry)

    def _visit(self, place: _Place, entry: os.DirEntry[str]) -> None:
        real = os.path.realpath(entry.path) if entry.is_symlink() else entry.path
        try:
            is_folder = entry.is_dir()
        except OSError:  # links in a loop
            is_folder = False
        if is_folder:
            self._visit_folder(place, f"{place.path}{entry.name}/", real)
        else:
            self._visit_file(place, entry.name, real)

    def _visit_folder(self, parent: _Place, path: str, real: str) -> None:
        verdict = self._exclusions.verdict(path)
        if real in self._seen:
            if not verdict:
                self._leave_out(parent, path, f"link to {self._seen[real]}")
                if self._seen[real] != _ABOVE:
                    self._found.links[path] = self._seen[real]
            return
        place = replace(parent, path=path, ignored=parent.ignored or self._ignores.matches(path))
        listing = _list(real)
        reason = EXCLUDED if verdict else self._folder_reason(place, listing)
        if verdict is False:
            place = replace(place, omitted=None, waived=place.waived | {reason or ""})
        elif reason == defaults.TESTS and path in self._imported_tests:
            has_tests = defaults.has_any_test_cases(self._folder / path)
            place = replace(place, among_tests=has_tests)
        elif reason and reason not in place.waived:
            if _may_hold_python(real):
                self._leave_out(parent, path, reason)
            place = replace(place, omitted=reason)
        if not place.omitted or self._exclusions.reaches_into(path):
            self._queue(place, real, listing)

    def _folder_reason(self, place: _Place, listing: _Listing) -> str | None:
        if place.path.removesuffix("/") in place.installed:
            return defaults.INSTALLED
        names = set() if isinstance(listing, OSError) else {entry.name for entry in listing}
        reason = defaults.folder_omission(self._folder, place.path, names, place.in_package)
        if reason and reason not in place.waived:
            return reason
        return IGNORED if place.ignored and not self._ignores.is_tracked(place.path) else None

    def _visit_file(self, place: _Place, name: str, real: str) -> None:
        path = place.path + name
        if kinds.is_packaging(path) and not place.omitted:
            self._found.packaging.append(path)
        unsupported = kinds.UNSUPPORTED.get(kinds.suffix_of(name))
        if not (unsupported or kinds.is_source(self._folder, path)):
            return
        omission = self._file_omission(place, path)
        if unsupported:
            omission = omission or defaults.Omission(unsupported)
        elif real in self._seen and not omission and name != "__init__.py":
            omission = defaults.Omission(f"link to {self._seen[real]}")
            self._found.links[path] = self._seen[real]
        if omission:
            self._leave_out(place, path, omission.reason)
            if omission.unless_imported:
                self._found.doubtful.append(path)
        else:
            self._seen.setdefault(real, path)
            self._found.sources.append(path)

    def _file_omission(self, place: _Place, path: str) -> defaults.Omission | None:
        verdict = self._exclusions.verdict(path)
        if verdict is not None:
            return defaults.Omission(EXCLUDED) if verdict else None
        if place.omitted:
            return defaults.Omission(place.omitted)
        if path in place.installed:
            return defaults.Omission(defaults.INSTALLED)
        is_ignored = IGNORED not in place.waived and (place.ignored or self._ignores.matches(path))
        if is_ignored and not self._ignores.is_tracked(path):
            return defaults.Omission(IGNORED)
        omission = defaults.file_omission(self._folder, path, place.in_package)
        if place.among_tests and not omission:
            omission = defaults.omission_among_tests(self._folder, path)
        return None if omission and omission.reason in place.waived else omission

    def _leave_out(self, parent: _Place, path: str, reason: str) -> None:
        if not parent.omitted:
            self._found.left_out.append(Skipped(path, reason))


def _list(folder: str) -> _Listing:
    try:
        with os.scandir(folder) as entries:
            return sorted(entries, key=lambda entry: entry.name)
    except OSError as error:
        return error


def _may_hold_python(folder: str) -> bool:
    """Tools' caches come and go, and listing them would make two runs differ."""
    searched = 0
    for _, _, files in islice(os.walk(folder), _MOST_FOLDERS_SEARCHED):
        searched += 1
        if any(kinds.suffix_of(name) in kinds.SOURCE_SUFFIXES for name in files):
            return True
    return searched == _MOST_FOLDERS_SEARCHED
