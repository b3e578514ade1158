"""The settings of a comparison. They are the base's, so a change cannot switch off its gate."""

import json
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec

from archrel.diff.sides.locate import Place
from archrel.errors import ArchrelError
from archrel.settings.loading import find_settings_file, load_settings
from archrel.settings.schema import Settings

SettingsAt = Callable[[Path], Settings]
"""A folder's settings, under the command's flags."""

EVIDENCE = ("history", "coverage", "trace", "failures", "measured", "reliability")
"""These describe one version of the code, and would make the other look different."""


@dataclass(frozen=True)
class SettingsChange:
    path: str
    line: int
    name: str
    """Empty when the head's settings cannot be read; `after` then says why."""
    before: str
    after: str


def settings_of(place: Place, settings_at: SettingsAt) -> Settings:
    try:
        return settings_at(place.path)
    except ArchrelError as error:
        if (message := place.named_in(str(error))) == str(error):
            raise
        raise ArchrelError(f"{message} --settings FILE reads another file instead.") from error


def changed_settings(base: Place, head: Place) -> list[SettingsChange]:
    if base.is_saved or head.is_saved:
        return []
    try:
        before = _flat(base)
    except ArchrelError:
        return []  # the comparison runs on --settings
    path, lines = _file(head) or _file(base) or ("pyproject.toml", [])
    try:
        after = _flat(head)
    except ArchrelError as error:
        reason = re.sub(r"^.*?\.toml:? ", "", str(error))
        return [SettingsChange(path, 1, "", "", reason)]
    return [
        SettingsChange(
            path, _line_of(name, lines), name, before.get(name, "unset"), after.get(name, "unset")
        )
        for name in sorted(before.keys() | after.keys())
        if before.get(name) != after.get(name)
    ]


def _folder(place: Place) -> Path:
    return place.path.resolve() if place.path.is_dir() else place.path.resolve().parent


def _file(place: Place) -> tuple[str, list[str]] | None:
    if (file := find_settings_file(_folder(place))) is None:
        return None
    path = Path(os.path.relpath(file, _folder(place))).as_posix()
    return path, file.read_text(encoding="utf-8", errors="replace").split("\n")


def _flat(place: Place) -> dict[str, str]:
    """Each setting's value as text, by its dotted name."""
    file = find_settings_file(_folder(place))
    home = json.dumps(f"{file.parent}{os.sep}")[1:-1] if file else "\0"

    def leaves(value: Any, name: str) -> Iterator[tuple[str, str]]:
        if isinstance(value, dict):
            for key, inner in value.items():
                yield from leaves(inner, f"{name}.{key}" if name else key)
        elif value not in (None, (), []):
            yield name, json.dumps(value).replace(home, "")

    return dict(leaves(msgspec.to_builtins(load_settings(place.path, quiet=True)), ""))


def _line_of(name: str, lines: list[str]) -> int:
    """Follows the name's parts down the file, as far as they are written there."""
    found = next((i for i, line in enumerate(lines) if "tool.archrel" in line), 0)
    for part in name.replace("-", "_").split("."):
        later = (i for i in range(found, len(lines)) if part in lines[i].replace("-", "_"))
        found = next(later, found)
    return found + 1
