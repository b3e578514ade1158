"""Reads commits and old versions of files from a git repository."""

import os
import subprocess
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, NamedTuple

from archextract.errors import ExtractionError

NO_BLOB = ""
# A git hook sets these for its own repository, which need not be the one that is analysed.
_FOREIGN_VARIABLES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR")
# Editors and shells set these, under which `*.py` would match no file, or other files.
_PATHSPEC_MODES = tuple(f"GIT_{mode}_PATHSPECS" for mode in ("LITERAL", "GLOB", "NOGLOB", "ICASE"))
_TRUST_SETTING = "safe.directory"
_REGULAR_FILE = b"100"


class FileChange(NamedTuple):
    old_path: str
    path: str
    old_blob: str
    blob: str


class Commit(NamedTuple):
    time: int
    subject: str
    changes: tuple[FileChange, ...]
    body: str = ""


class Blobs:
    """The contents of files by their hash, from one long-lived `git cat-file`."""

    def __init__(self, requests: IO[bytes], answers: IO[bytes]) -> None:
        self._requests = requests
        self._answers = answers

    def read(self, blob: str) -> bytes:
        if blob == NO_BLOB:
            return b""
        self._requests.write(blob.encode() + b"\n")
        self._requests.flush()
        header = self._answers.readline().split()
        if len(header) != 3:
            raise ExtractionError(
                f"An old version of a file is needed, but git lacks the object {blob}. "
                "`git fsck` tells whether the repository is damaged."
            )
        return self._answers.read(int(header[2]) + 1)[:-1]


@dataclass(frozen=True)
class Repository:
    top: Path
    prefix: str
    """The project's folder, relative to the top, with a final `/` unless it is the top."""

    @classmethod
    def around(cls, folder: Path) -> "Repository":
        """The repository that holds the folder, if it has a full history."""
        try:
            answer = run_git(folder, "rev-parse", "--is-shallow-repository", "--show-toplevel")
        except GitError as error:
            if error.is_distrust:
                raise
            raise ExtractionError(
                f"--history needs a git repository, and found none that it can use at {folder}: "
                f"{error.reason}"
            ) from None
        shallow, _, top = os.fsdecode(answer).rstrip("\n").partition("\n")
        if shallow == "true":
            raise ExtractionError(
                f"--history needs the past commits, but {top} is a shallow clone. "
                "Run `git fetch --unshallow`, or check out with `fetch-depth: 0` in CI."
            )
        return cls(
            Path(top), os.fsdecode(run_git(folder, "rev-parse", "--show-prefix")).rstrip("\n")
        )

    def time_of(self, revision: str) -> int:
        try:
            answer = run_git(self.top, "rev-list", "--max-count=1", "--timestamp", revision, "--")
        except GitError:
            raise ExtractionError(f"--history found no commit {revision} in {self.top}.") from None
        return int(answer.split()[0])

    def tracks_project(self, revision: str) -> bool:
        return bool(run_git(self.top / self.prefix, "ls-tree", "--name-only", revision))

    def commits(self, revisions: str, since: int, scripts: list[str]) -> list[Commit]:
        """The changes to Python files and to these scripts, oldest first, merges left out."""
        output = run_git(
            self.top,
            *("log", "--no-merges", "--full-history", "--date-order", "--reverse", "--root"),
            *("--raw", "-z", "--no-abbrev", "--find-renames", "-l5000", "--no-color"),
            *("--no-show-signature", "--no-ext-diff", "--encoding=UTF-8", "--format=%ct %s%n%b"),
            f"--max-age={max(since, 0)}",
            revisions,
            "--",
            "*.py",
            *(f":(literal){script}" for script in scripts),
        )
        return _parse_log(output)

    def fetch_missing(self, blobs: Iterable[str]) -> None:
        """What a partial clone lacks of these, in one request: git would make one for each."""
        if not (remotes := self._promisor_remotes()):
            return
        wanted, reason = set(blobs) - {NO_BLOB}, "GIT_NO_LAZY_FETCH is set"
        may_fetch = os.environ.get("GIT_NO_LAZY_FETCH", "").lower() in (
            "",
            "0",
            "false",
            "no",
            "off",
        )
        for remote in remotes if may_fetch else ():
            if missing := self._missing(wanted):
                try:
                    run_git(
                        self.top,
                        *("-c", "fetch.negotiationAlgorithm=noop", "fetch", "--filter=blob:none"),
                        *("--no-tags", "--no-write-fetch-head", "--recurse-submodules=no"),
                        *("--no-auto-gc", "--quiet", "--stdin", "--", remote),
                        lines=missing,
                    )
                except GitError as error:
                    reason = error.reason
        if missing := self._missing(wanted):
            raise ExtractionError(
                f"This partial clone lacks {len(missing):,} of the files that are needed, and git "
                f"could not fetch them from {', '.join(remotes)} ({reason}). "
                "Give git access to the remote, or clone without --filter."
            )

    def _promisor_remotes(self) -> list[str]:
        """Those that have promised what a partial clone left out."""
        names = r"^(remote\..*\.promisor|extensions\.partialclone)$"
        with suppress(GitError):  # git's way to say that none is set
            rows = os.fsdecode(run_git(self.top, "config", "-z", "--get-regexp", names))
            settings = (row.partition("\n")[::2] for row in rows.split("\0")[:-1])
            remotes = (
                name.removeprefix("remote.").removesuffix(".promisor")
                if name.startswith("remote.")
                else value
                for name, value in settings
                if value != "false"
            )
            return list(dict.fromkeys(remotes))
        return []

    def _missing(self, blobs: set[str]) -> list[str]:
        """Asked in the one way that does not itself fetch them."""
        flags = ("--objects", "--missing=allow-any", "--ignore-missing", "--stdin")
        present = run_git(self.top, "rev-list", *flags, lines=blobs) if blobs else b""
        return sorted(blobs.difference(present.decode().split()))

    @contextmanager
    def blobs(self) -> Iterator[Blobs]:
        with subprocess.Popen(
            ["git", "cat-file", "--batch"],
            cwd=self.top,
            env=_environment(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        ) as process:
            assert process.stdin and process.stdout
            yield Blobs(process.stdin, process.stdout)


class GitError(ExtractionError):
    def __init__(self, reason: str) -> None:
        super().__init__(f"The repository could not be read: {reason}")
        self.reason = reason

    @property
    def is_distrust(self) -> bool:
        """The repository is another user's. The reason then ends with git's own advice."""
        return _TRUST_SETTING in self.reason


def _environment() -> dict[str, str]:
    dropped = (*_FOREIGN_VARIABLES, *_PATHSPEC_MODES)
    kept = {name: value for name, value in os.environ.items() if name not in dropped}
    return kept | {"GIT_TERMINAL_PROMPT": "0"}


def run_git(folder: Path, *arguments: str, lines: Iterable[str] = ()) -> bytes:
    """`lines` are its standard input."""
    try:
        done = subprocess.run(
            ["git", *arguments],
            cwd=folder,
            env=_environment(),
            input="".join(f"{line}\n" for line in lines).encode(),
            capture_output=True,
            check=False,
        )
    except OSError as error:
        raise GitError(f"git could not be run ({error.strerror}). Is it on the PATH?") from None
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip()
        reason = said if _TRUST_SETTING in said else said.partition("\n")[0]
        raise GitError(reason or f"git exited with status {done.returncode}")
    return done.stdout


def _parse_log(output: bytes) -> list[Commit]:
    commits: list[tuple[int, str, str, list[FileChange]]] = []
    fields = iter(output.split(b"\0"))
    for field in fields:
        field = field.lstrip(b"\n")
        if field.startswith(b":"):
            old_mode, mode, old_blob, blob, status = field[1:].split()
            old_path = os.fsdecode(next(fields))
            path = os.fsdecode(next(fields)) if status.startswith(b"R") else old_path
            blobs = _blob(old_mode, old_blob), _blob(mode, blob)
            commits[-1][3].append(FileChange(old_path, path, *blobs))
        elif field:
            time, _, message = field.decode(errors="replace").partition(" ")
            commits.append((int(time), *message.partition("\n")[::2], []))
    return [Commit(time, subject, tuple(files), body) for time, subject, body, files in commits]


def _blob(mode: bytes, name: bytes) -> str:
    return name.decode() if mode.startswith(_REGULAR_FILE) else NO_BLOB
