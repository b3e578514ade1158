"""Counts each function's past commits and fixes."""

from math import fsum
from pathlib import Path

from msgspec import Struct

from archextract.errors import ExtractionError
from archextract.history.cache import EditCache
from archextract.history.edits import Edit, compare
from archextract.history.fixes import is_fix, is_source, is_sweep
from archextract.history.git import Commit, FileChange, Repository
from archextract.history.ledger import Ledger
from archextract.progress import Progress, silent
from archextract.project import Project

WINDOW_SECONDS = 730 * 24 * 3600
HALF_LIFE_SECONDS = 240 * 24 * 3600


class Changes(Struct, frozen=True):
    """Within the window. The commit that added a function counts as one that changed it."""

    commits: int = 0
    fixes: int = 0
    recent_commits: float = 0.0
    """The commits that are no sweeps, each halved for every eight months of its age."""
    file_fixes: float = 0.0
    """The fixes to its file, per ten functions in the file."""


class History(Struct, frozen=True):
    commits: int
    """Those in the window that changed a function of the project."""
    fixes: int
    unreadable: int
    """The changes to a file that were left out, because one of its versions does not parse."""
    functions: dict[tuple[str, str], Changes]

    def of(self, path: str, qualname: str) -> Changes:
        return self.functions.get((path, qualname), Changes())


def read_history(
    project: Project, cache_folder: Path | None, progress: Progress = silent, revision: str = "HEAD"
) -> History:
    """Over the 24 months before the revision, which is the commit that the project was read at."""
    repository = Repository.around(project.folder)
    now = repository.time_of(revision)
    if not repository.tracks_project(revision):
        raise ExtractionError(
            f"--history found no past for {project.folder}: "
            f"the repository at {repository.top} has no committed file in it."
        )
    paths = [repository.prefix + module.path for module in project.modules]
    scripts = [path for path in paths if not path.endswith(".py")]
    commits = repository.commits(revision, now - WINDOW_SECONDS, scripts)
    changes = _relevant_changes(commits, set(paths), repository.prefix)
    edits = _edits(repository, changes, EditCache(cache_folder, project.folder), progress)
    ledger = Ledger()
    for number, listed in enumerate(changes):
        ledger.record(number, [(change, edits[_pair(change)]) for change in listed])
    unreadable = sum(not edit.readable for edit in edits.values())
    return _count(project, repository.prefix, ledger, commits, now, unreadable)


def _relevant_changes(
    commits: list[Commit], paths: set[str], prefix: str
) -> list[list[FileChange]]:
    """Those to the project's files, under any earlier name, and to files that it once had."""
    for commit in reversed(commits):
        for change in commit.changes:
            was_deleted = not change.blob and change.path.startswith(prefix)
            if change.path in paths or (was_deleted and is_source(change.path)):
                paths.add(change.old_path)
    return [[change for change in commit.changes if change.path in paths] for commit in commits]


def _pair(change: FileChange) -> str:
    return f"{change.old_blob}:{change.blob}"


def _edits(
    repository: Repository, changes: list[list[FileChange]], cache: EditCache, progress: Progress
) -> dict[str, Edit]:
    wanted = {_pair(change): change for listed in changes for change in listed}
    edits = {pair: edit for pair, edit in cache.load().items() if pair in wanted}
    missing = [change for pair, change in wanted.items() if pair not in edits]
    if missing:
        repository.fetch_missing(blob for c in missing for blob in (c.old_blob, c.blob))
        with repository.blobs() as blobs:
            for done, change in enumerate(missing, 1):
                edits[_pair(change)] = compare(blobs.read(change.old_blob), blobs.read(change.blob))
                progress("Reading history", done, len(missing))
        cache.save(edits)
    return edits


def _count(
    project: Project, prefix: str, ledger: Ledger, commits: list[Commit], now: int, unreadable: int
) -> History:
    fixes = {number for number, commit in enumerate(commits) if is_fix(commit)}
    weights = [
        0.0 if is_sweep(commit) else 0.5 ** (max(now - commit.time, 0) / HALF_LIFE_SECONDS)
        for commit in commits
    ]
    functions: dict[tuple[str, str], Changes] = {}
    in_project: set[int] = set()
    for module in project.modules:
        by_name = ledger.commits[prefix + module.path]
        in_file: set[int] = set().union(*by_name.values())
        in_project |= in_file
        file_fixes = 10 * len(in_file & fixes) / len(module.facts.functions)
        for function in module.facts.functions:
            own = by_name.get(function.qualname, set())
            functions[module.path, function.qualname] = Changes(
                len(own), len(own & fixes), fsum(weights[number] for number in own), file_fixes
            )
    return History(len(in_project), len(in_project & fixes), unreadable, functions)
