"""Finding a project's settings, and laying flags over them."""

import os
from collections.abc import Mapping
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import tomli
from msgspec.structs import replace

from archrel.errors import ArchrelError
from archrel.files import read_text
from archrel.settings.checking import checked
from archrel.settings.schema import Settings

SETTINGS_FILES = ("archrel.toml", "pyproject.toml")
_PROJECT_MARKS = (*SETTINGS_FILES, "setup.py", "setup.cfg", ".git")


def load_settings(
    path: Path,
    overrides: Mapping[str, Any] | None = None,
    file: Path | None = None,
    *,
    quiet: bool = False,
) -> Settings:
    """The settings for the project at `path`. Overrides win, but add to `exclude`."""
    folder = path.resolve() if path.is_dir() else path.resolve().parent
    file = file or find_settings_file(folder)
    settings = _read(file, folder, quiet) if file else Settings()
    given = {key: _plain(value) for key, value in (overrides or {}).items() if value is not None}
    flags = checked(given, Settings, "Options")
    changes = {name: getattr(flags, name) for name in (key.replace("-", "_") for key in given)}
    return replace(settings, **{**changes, "exclude": settings.exclude + flags.exclude})


def find_settings_file(folder: Path) -> Path | None:
    """In the folder, or else in the nearest one above it that is a project's own."""
    for candidate in (folder, *folder.parents):
        if any(os.path.exists(candidate / mark) for mark in _PROJECT_MARKS):  # noqa: PTH110
            return next((candidate / n for n in SETTINGS_FILES if (candidate / n).is_file()), None)
    return None


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _read(file: Path, folder: Path, quiet: bool) -> Settings:
    settings = checked(_table_in(file, quiet), Settings, str(file))
    home = file.resolve().parent
    below = folder.relative_to(home).parts if folder.is_relative_to(home) else ()
    return replace(
        settings,
        exclude=tuple(filter(None, (_seen_from(below, pattern) for pattern in settings.exclude))),
        coverage=_files_from(home, settings.coverage),
        trace=tuple(str(home / path) for path in settings.trace),
        failures=tuple(str(home / path) for path in settings.failures),
        measured=tuple(str(home / path) for path in settings.measured),
    )


def _files_from(home: Path, names: str | tuple[str, ...] | None) -> str | tuple[str, ...] | None:
    if isinstance(names, tuple):
        return tuple(name and str(home / name) for name in names)
    return names and str(home / names)


def _table_in(file: Path, quiet: bool) -> Mapping[str, Any]:
    shared = file.name == "pyproject.toml"
    # A packaging file that holds no settings of ours is not ours to reject.
    if shared and b"archrel" not in _bytes_of(file).replace(b"\0", b""):
        return {}
    try:
        document = tomli.loads(read_text(file, "settings file", quiet=quiet))
    except (tomli.TOMLDecodeError, RecursionError) as error:
        raise ArchrelError(f"{file} is not valid TOML: {error}.") from error
    tools = document.get("tool", {})
    has_section = isinstance(tools, dict) and "archrel" in tools
    if not has_section:
        return {} if shared else document
    if not isinstance(tools["archrel"], dict):
        raise ArchrelError(f"{file}: tool.archrel must be a table.")
    return tools["archrel"] | ({} if shared else {k: v for k, v in document.items() if k != "tool"})


def _bytes_of(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise ArchrelError(f"Cannot read the settings file {file}: {error.strerror}.") from error


def _seen_from(below: tuple[str, ...], pattern: str) -> str | None:
    """A pattern anchored at the settings' folder, rewritten for an analysed folder below it."""
    body = pattern.removeprefix("!")
    if not below or "/" not in body.rstrip("/"):
        return pattern
    parts = body.removeprefix("/").split("/")
    for folder in below:
        if parts[0] == "**":
            break
        if not fnmatchcase(folder, parts[0]) or not any(parts[1:]):
            return None
        del parts[0]
    return f"{pattern[: len(pattern) - len(body)]}/{'/'.join(parts)}"
