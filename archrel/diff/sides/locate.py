"""From the command's arguments to the two things that are compared."""

import re
from dataclasses import dataclass
from pathlib import Path

from archextract.history.git import Repository
from archrel.diff.sides import revisions
from archrel.diff.sides.export import export_revision, not_checked_out, submodules
from archrel.errors import ArchrelError

_RANGE = re.compile(r"[^/.]\.\.|^\.\.\.?[^/.]")


@dataclass(frozen=True)
class Place:
    label: str
    path: Path
    """A folder, a source file or a saved result."""
    commit: str | None = None
    checked_out: str | None = None
    """The commit that a working tree stands on."""
    subject: str | None = None

    @property
    def is_saved(self) -> bool:
        return self.path.is_file() and self.path.suffix != ".py"

    def named_in(self, message: str) -> str:
        """The message with the revision's name where it speaks of the export's folder."""
        if self.commit is None:
            return message
        top = next(
            folder for folder in (self.path, *self.path.parents) if (folder / ".git").exists()
        )
        return message.replace(f"{top}/", f"{self.label}:").replace(str(top), self.label)


@dataclass(frozen=True)
class Places:
    base: Place
    head: Place
    project: Path
    prefix: str
    """What turns a path in the head into one from the top of the repository."""
    left_out: tuple[str, ...]
    """Paths that only one side can see, which the other must not count either."""
    notes: tuple[str, ...]


def locate(base: str, head: str | None, project: Path, scratch: Path) -> Places:
    """Revisions are exported into `scratch`."""
    if not project.is_dir():
        raise ArchrelError(f"The project {project} is not a folder.")
    return _Locator(project, scratch).places(base, head)


class _Locator:
    def __init__(self, project: Path, scratch: Path) -> None:
        self._project, self._scratch = project, scratch
        self._found = revisions.repository_around(project)
        self._notes: list[str] = []
        self._lacking: list[str] = []

    def places(self, base: str, head: str | None) -> Places:
        from_merge_base = head is None
        if head is None and _RANGE.search(base) and not Path(base).exists():
            from_merge_base = "..." in base
            base, _, head = base.partition("..." if from_merge_base else "..")
            base, head = base or "HEAD", head or "HEAD"
        after = self._working_tree() if head is None else self._place(head, "head")
        if head is None and isinstance(self._found, Repository):
            self._lacking = not_checked_out(self._found)
        before = self._merge_base(base, head) if from_merge_base else None
        if before is None:
            before = self._place(base, "base")
            self._note_divergence(before, after)
        left_out = self._left_out(before, after) if before.commit or after.commit else ()
        notes = tuple(dict.fromkeys(self._notes))
        return Places(before, after, self._project, self._prefix(after), left_out, notes)

    def _working_tree(self) -> Place:
        repository, commit, subject = self._found, None, None
        if not isinstance(repository, str) and (
            commit := revisions.commit_named(repository, "HEAD")
        ):
            subject = revisions.subject_of(repository, commit)
        return Place("working tree", self._project, checked_out=commit, subject=subject)

    def _commit(self, name: str) -> str | None:
        """None for a folder or a file."""
        repository, exists = self._found, bool(name) and Path(name).exists()
        commit = None if isinstance(repository, str) else revisions.commit_named(repository, name)
        if commit and exists:
            self._notes.append(f"{name} is read as a revision. Write ./{name} for the path.")
        if commit or exists:
            return commit
        if isinstance(repository, str):
            raise ArchrelError(
                f"{name!r} is no folder or file, and cannot be read as a revision: {repository}"
            )
        raise revisions.unknown_revision(repository, name)

    def _place(self, name: str, side: str) -> Place:
        commit = self._commit(name)
        if commit:
            return self._exported(name, commit, side)
        path = Path(name)
        return Place(path.name if path.is_absolute() else name, path)

    def _merge_base(self, base: str, head: str | None) -> Place | None:
        repository = self._found
        if isinstance(repository, str):
            return None
        # While a merge is under way, the working tree descends from both of its parents.
        merging = None if head else revisions.commit_named(repository, "MERGE_HEAD")
        head = head or "HEAD"
        if base == head == "HEAD" and not revisions.commit_named(repository, head):
            (self._scratch / ".git").mkdir()
            return Place("no commit yet", self._scratch)
        if (commit := self._commit(base)) is None:
            return None
        if (tip := revisions.commit_named(repository, head)) is None:
            raise revisions.unknown_revision(repository, head)
        if (shared := revisions.common_ancestor(repository, commit, tip, merging or tip)) is None:
            raise revisions.no_merge_base(repository, base, head)
        return self._exported(base if shared == commit else f"merge base of {base}", shared, "base")

    def _exported(self, label: str, commit: str, side: str) -> Place:
        assert isinstance(self._found, Repository)
        label = commit[:10] if label == commit else label
        copy = export_revision(self._found, commit, self._scratch / side, self._lacking)
        return Place(label, copy, commit, subject=revisions.subject_of(self._found, commit))

    def _note_divergence(self, base: Place, head: Place) -> None:
        if isinstance(self._found, Repository) and base.commit and head.commit:
            shared = revisions.common_ancestor(self._found, base.commit, head.commit)
            if shared and shared not in (base.commit, head.commit):
                self._notes.append(
                    f"{base.label} has commits that {head.label} lacks, which count as undone. "
                    f"`archrel diff {base.label}...{head.label}` starts from their merge base."
                )

    def _left_out(self, *places: Place) -> tuple[str, ...]:
        """A revision holds no files of submodules, and a sparse checkout not all of its own."""
        assert isinstance(self._found, Repository)
        paths = {path for place in places for path in submodules(self._found, place.commit)}
        in_checkout = any(place.path.resolve() == self._project.resolve() for place in places)
        if in_checkout and (missing := self._lacking or not_checked_out(self._found)):
            self._notes.append("What this sparse checkout lacks is left out on both sides.")
            paths.update(missing)
        return tuple(sorted(paths))

    def _prefix(self, head: Place) -> str:
        found = self._found
        if not (head.commit or head.is_saved or head.path == self._project):
            found = revisions.repository_around(
                head.path if head.path.is_dir() else head.path.parent
            )
        return "" if isinstance(found, str) else found.prefix
