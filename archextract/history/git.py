"""Reads commits and old versions of files from a git repository."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, NamedTuple

from archextract.errors import ExtractionError

NO_BLOB = ""
# A git hook sets these for its own repository, which need not be the one that is analysed.
_FOREIGN_VARIABLES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR")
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
                "If this is a partial clone, clone it again without --filter."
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


def _environment() -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if name not in _FOREIGN_VARIABLES}
    return kept | {"GIT_NO_LAZY_FETCH": "1", "GIT_TERMINAL_PROMPT": "0"}


def run_git(folder: Path, *arguments: str) -> bytes:
    try:
        done = subprocess.run(
            ["git", *arguments], cwd=folder, env=_environment(), capture_output=True, check=False
        )
    except OSError as error:
        raise GitError(f"git could not be run ({error.strerror}). Is it on the PATH?") from None
    if done.returncode:
        lines = done.stderr.decode(errors="replace").strip().splitlines()
        raise GitError(lines[0] if lines else f"git exited with status {done.returncode}")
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
