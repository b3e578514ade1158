"""Keeps each function's commits, oldest first, while files and functions change their names."""

from collections import defaultdict

from archextract.history.edits import Edit
from archextract.history.git import NO_BLOB, FileChange

Place = tuple[str, str]
"""A path and a qualified name."""


class Ledger:
    def __init__(self) -> None:
        self.commits: defaultdict[str, dict[str, set[int]]] = defaultdict(dict)
        """By path and qualified name, the numbers of the commits that added or changed it."""
        self._moved_files: dict[str, str] = {}
        """For a commit on a side branch that still uses a file's old name."""

    def record(self, commit: int, edits: list[tuple[FileChange, Edit]]) -> None:
        removed: defaultdict[str, list[Place]] = defaultdict(list)
        added: defaultdict[str, list[Place]] = defaultdict(list)
        for change, edit in edits:
            path = self._current_path(change)
            for name in edit.changed:
                self.commits[path].setdefault(name, set()).add(commit)
            for places, digests in ((removed, edit.removed), (added, edit.added)):
                for name, digest in digests.items():
                    places[digest].append((path, name))
        for digest, places_added in added.items():
            for new in places_added:
                if old := _origin(new, removed[digest], len(places_added)):
                    self._move(old, new)
                else:
                    self.commits[new[0]].setdefault(new[1], set()).add(commit)

    def _current_path(self, change: FileChange) -> str:
        old, new = change.old_path, change.path
        if old != new or change.old_blob == NO_BLOB:
            self._moved_files.pop(new, None)
        if old != new:
            self._moved_files[old] = new
            for name, commits in self.commits.pop(old, {}).items():
                self.commits[new].setdefault(name, set()).update(commits)
        while new in self._moved_files:
            new = self._moved_files[new]
        return new

    def _move(self, old: Place, new: Place) -> None:
        """The functions nested in it go along."""
        names = self.commits[old[0]]
        for name in [n for n in names if n == old[1] or n.startswith(old[1] + ".")]:
            moved = names.pop(name)
            self.commits[new[0]].setdefault(new[1] + name[len(old[1]) :], set()).update(moved)


def _origin(new: Place, candidates: list[Place], rivals: int) -> Place | None:
    """The removed function with the same code that this one is, if that is clear."""
    if len(candidates) != 1 or rivals != 1:
        name = new[1].rpartition(".")[2]
        candidates = [old for old in candidates if old[1].rpartition(".")[2] == name]
    return candidates[0] if len(candidates) == 1 else None
