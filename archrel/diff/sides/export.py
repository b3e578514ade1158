"""Copies the files of a revision that matter to a project out of git's objects."""

import os
import posixpath
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import accumulate, islice
from pathlib import Path
from typing import NamedTuple

from archextract.history.git import Repository, run_git
from archextract.sources.discovery.kinds import may_matter
from archrel.settings.loading import SETTINGS_FILES

_LINK = "120000"
_SUBMODULE = "160000"
_WANTED_ABOVE = (*SETTINGS_FILES, "__init__.py", "setup.py", "setup.cfg")


class _Item(NamedTuple):
    mode: str
    blob: str


def export_revision(
    repository: Repository, commit: str, scratch: Path, without: Sequence[str] = ()
) -> Path:
    """Returns the project's folder in the copy. Names above it are kept: imports may use them.

    `without` are files and folders of the project that are not needed, and so are not fetched.
    """
    tree = _tree(repository, commit)
    top = scratch / (repository.top.name or "repository")
    (top / ".git").mkdir(parents=True)  # the search for settings ends here
    (top / repository.prefix).mkdir(parents=True, exist_ok=True)
    unneeded = tuple(f"{repository.prefix}{path}/" for path in without)
    pending = {p for p in _below(tree, repository.prefix) if not f"{p}/".startswith(unneeded)}
    pending.update(_settings_and_above(tree, repository.prefix))
    links: dict[str, str] = {}
    done: set[str] = set()
    while batch := sorted(pending - done):  # each further batch is what links point to
        done.update(batch)
        for path, content in _contents(repository, {path: tree[path].blob for path in batch}):
            (top / path).parent.mkdir(parents=True, exist_ok=True)
            if tree[path].mode != _LINK:
                (top / path).write_bytes(content)
                continue
            written = os.fsdecode(content)
            target = posixpath.normpath(posixpath.join(posixpath.dirname(path), written))
            leaves = target.startswith(("/", "../"))
            links[path] = str(repository.top / target) if leaves else written
            pending.update([target] if target in tree else _below(tree, f"{target}/"))
    for path in (repository.prefix + each for each in without):
        with suppress(OSError):  # an import of it must not seem broken, so its name stays
            (top / path).parent.mkdir(parents=True, exist_ok=True)
            (Path.touch if path in tree else Path.mkdir)(top / path)
    # Links come last, so that nothing is written through one.
    for path, target in links.items():
        if (top / path).parent.resolve().is_relative_to(top.resolve()):
            with suppress(OSError, ValueError):  # git leaves a plain file where it cannot link
                (top / path).symlink_to(target)
    return top / repository.prefix


def submodules(repository: Repository, commit: str | None) -> list[str]:
    """Their folders, from the project's. The working tree's include untracked repositories."""
    rows = _rows(repository, *(("ls-tree", "-r", commit) if commit else ("ls-files", "--stage")))
    others = [] if commit else _rows(repository, "ls-files", "--others", "--exclude-standard")
    registered = [row.partition("\t")[2] for row in rows if row.startswith(_SUBMODULE)]
    return registered + [row for row in others if row.endswith("/")]


def not_checked_out(repository: Repository) -> list[str]:
    """The files that a sparse checkout lacks, each as the outermost path that is missing."""
    folder = repository.top / repository.prefix
    missing: set[str] = set()
    for row in _rows(repository, "ls-files", "-t"):
        if row.startswith("S ") and may_matter(row[2:]):
            paths = accumulate(row[2:].split("/"), posixpath.join)
            missing.update(islice((p for p in paths if not os.path.lexists(folder / p)), 1))
    return sorted(missing)


def _contents(repository: Repository, blobs: Mapping[str, str]) -> Iterator[tuple[str, bytes]]:
    repository.fetch_missing(blobs.values())
    with repository.blobs() as reader:
        yield from ((path, reader.read(blob)) for path, blob in blobs.items())


def _rows(repository: Repository, command: str, *arguments: str) -> list[str]:
    listing = run_git(repository.top / repository.prefix, command, "-z", *arguments)
    return os.fsdecode(listing).split("\0")[:-1]


def _tree(repository: Repository, commit: str) -> dict[str, _Item]:
    tree = {}
    for row in _rows(repository, "ls-tree", "-r", "--full-tree", commit):
        description, _, path = row.partition("\t")
        mode, _, blob = description.split()
        if mode != _SUBMODULE and {"", ".."}.isdisjoint(path.replace("\\", "/").split("/")):
            tree[path] = _Item(mode, blob)
    return tree


def _below(tree: Mapping[str, _Item], folder: str) -> Iterator[str]:
    for path, item in tree.items():
        if path.startswith(folder) and (
            item.mode == _LINK or path.endswith(SETTINGS_FILES) or may_matter(path)
        ):
            yield path


def _settings_and_above(tree: Mapping[str, _Item], prefix: str) -> Iterator[str]:
    yield from (prefix + name for name in SETTINGS_FILES if prefix + name in tree)
    folders = [prefix[:end] for end in range(len(prefix)) if end == 0 or prefix[end - 1] == "/"]
    yield from (f + name for f in folders for name in _WANTED_ABOVE if f + name in tree)
