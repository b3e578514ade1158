"""Gitignore-style patterns: the user's own, and those of git's ignore files."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from archextract.errors import ExtractionError

_WILDCARD = re.compile(r"[*?\[]")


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
