"""Gitignore-style patterns: the user's own, and those of git's ignore files."""

import os
import re
from collections import deque
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from archextract.errors import ExtractionError

_WILDCARD = re.compile(r"[*?\[]")
_NOT_THE_PROJECT = (".git", ".venv", "venv", ".tox", "node_modules", "site-packages")
_MOST_PATHS_SEARCHED = 200_000


class Patterns:
    """Paths are relative to the patterns' folder, and a folder's ends with `/`."""

    def __init__(self, lines: Iterable[str]) -> None:
        """As in git, a line that is no valid pattern matches nothing."""
        self._rules: list[tuple[re.Pattern[str], bool, bool]] = []
        for line in lines:
            with suppress(ValueError, re.error):
                self._rules[:0] = _compile(line)

    def verdict(self, path: str) -> bool | None:
        """Whether the last pattern that names this very path leaves it out; None if none does."""
        is_folder, bare = path.endswith("/"), path.removesuffix("/")
        for regex, folders_only, leaves_out in self._rules:
            found = regex.match(bare)
            # pathspec sets this group when it is only a folder above the path that matches.
            if found and not found.groupdict().get("ps_d") and (is_folder or not folders_only):
                return leaves_out
        return None


def _compile(line: str) -> list[tuple[re.Pattern[str], bool, bool]]:
    from pathspec import GitIgnoreSpec

    line = line if line.endswith("\\ ") else line.rstrip(" ")
    if not line or line.startswith("#"):
        return []
    leaves_out, folders_only = not line.startswith("!"), line.endswith("/")
    body = line.removeprefix("!").removesuffix("/")
    # pathspec takes short cuts for a last part that is all stars, and sets no group there.
    body = re.sub(r"(^|/)\*\*$", r"\1**/*", body)
    body = re.sub(r"(^|/)\*$", r"\1?*", body)
    body = body if "/" in body else f"**/{body}"
    regexes = [getattr(p, "regex", None) for p in GitIgnoreSpec.from_lines([body]).patterns]
    return [(regex, folders_only, leaves_out) for regex in regexes if regex]


class Exclusions(Patterns):
    """The user's patterns, of which a `!pattern` may reach into a folder that is left out."""

    def __init__(self, lines: Sequence[str]) -> None:
        lines = [re.sub(r"^(!?)\./", r"\1/", line) for line in lines]  # as shells complete them
        for line in lines:
            try:
                _compile(line)
            except (ValueError, re.error) as error:
                raise ExtractionError(f"Cannot exclude {line!r}: not a valid pattern.") from error
        super().__init__(lines)
        self._wanted = [
            _WILDCARD.split(line[1:].lstrip("/"))[0] for line in lines if line.startswith("!")
        ]

    def reaches_into(self, folder: str) -> bool:
        return any(start.startswith(folder) for start in self._wanted)


def idle_patterns(folder: Path, lines: Sequence[str]) -> list[str]:
    """Those that match no path at all, be it source or not, and left out already or not."""
    idle = {line: Exclusions([line]) for line in lines if line.strip() and line[0] != "#"}
    pending, searched = deque([""]), 0
    while idle and pending:
        parent = pending.popleft()
        with suppress(OSError), os.scandir(folder / parent) as entries:
            for entry in entries:
                searched += 1
                path = parent + entry.name + "/" * entry.is_dir()
                idle = {line: rule for line, rule in idle.items() if rule.verdict(path) is None}
                is_foreign = entry.name in _NOT_THE_PROJECT or entry.is_symlink()
                if path.endswith("/") and (not is_foreign or any(entry.name in p for p in idle)):
                    pending.append(path)
        if searched > _MOST_PATHS_SEARCHED:
            return []
    return list(idle)
