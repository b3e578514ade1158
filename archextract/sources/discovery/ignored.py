"""What git ignores, worked out from its ignore files, so that a copy of a checkout reads alike."""

import os
import subprocess
from functools import cached_property
from pathlib import Path

from archextract.sources.decoding import decode_source
from archextract.sources.discovery.patterns import Patterns
from archextract.sources.limits import UnreadableSource, read_limited

IGNORE_FILE = ".gitignore"


class GitIgnores:
    """Paths are relative to the analysed folder, and a folder's ends with `/`."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._by_folder: dict[str, list[Patterns]] = {}  # keyed from the repository's top
        self._prefix = ""
        self._top = next(
            (f for f in (folder, *folder.parents) if os.path.lexists(f / ".git")), None
        )
        if self._top:
            self._inherit(self._top)

    def _inherit(self, top: Path) -> None:
        for file in _private_ignore_files(top):
            self._load("", file)
        for name in self._folder.relative_to(top).parts:
            self._load(self._prefix, top / self._prefix / IGNORE_FILE)
            self._prefix += f"{name}/"
            if self.matches(""):
                # The user named a folder that the repository around it disowns.
                self._by_folder.clear()
                self._prefix, self._top = "", None
                return

    def enter(self, folder: str) -> None:
        """Take in this folder's ignore file."""
        self._load(self._prefix + folder, self._folder / folder / IGNORE_FILE)

    def _load(self, key: str, file: Path) -> None:
        try:
            lines = decode_source(read_limited(file)).split("\n")
        except UnreadableSource:
            return
        self._by_folder.setdefault(key, []).insert(0, Patterns(lines))

    def matches(self, path: str) -> bool:
        path = self._prefix + path
        end = len(path) - 1
        while self._by_folder and end >= 0:
            end = path.rfind("/", 0, end)
            for patterns in self._by_folder.get(path[: end + 1], ()):
                verdict = patterns.verdict(path[end + 1 :])
                if verdict is not None:
                    return verdict
        return False

    def is_tracked(self, path: str) -> bool:
        """Whether git tracks this file, or one in this folder, whatever the patterns say."""
        return path in self._tracked

    @cached_property
    def _tracked(self) -> set[str]:
        if self._top is None:
            return set()
        files = set(_answer(self._folder, "ls-files", "-z").split("\0"))
        folders = {file[: file.rfind("/") + 1] for file in files}
        return files | {f[: i + 1] for f in folders for i, c in enumerate(f) if c == "/"}


def is_outside_sparse_checkout(folder: Path, module: str) -> bool:
    """Whether the repository has a file or package of this path, which is not checked out."""
    rows = _answer(folder, "ls-files", "-t", "-z").split("\0")
    return any(row.startswith((f"S {module}.", f"S {module}/")) for row in rows)


def _private_ignore_files(top: Path) -> list[Path]:
    """The user's and the clone's, which no commit holds. The last one wins."""
    home = os.environ.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config")  # noqa: PTH111
    setting = _answer(top, "config", "--path", "core.excludesFile") or f"{home}/git/ignore"
    # In a linked worktree or a submodule, `.git` is a file that names the real folder.
    elsewhere = (top / ".git").is_file() and _answer(top, "rev-parse", "--git-path", "info/exclude")
    return [top / name.removesuffix("\n") for name in (setting, elsewhere or ".git/info/exclude")]


def _answer(folder: Path, *arguments: str) -> str:
    """Empty where git is missing or has none."""
    # A repository's configuration may name a file-system monitor, which git would run.
    command = ["git", "-c", "core.fsmonitor=false", *arguments]
    # A hook's variables describe its repository as seen from another folder.
    hook_variables = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR")
    environment = {k: v for k, v in os.environ.items() if k not in hook_variables}
    try:
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return ""
    return os.fsdecode(done.stdout)
