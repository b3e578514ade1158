"""The values that every kind of packaging file is reduced to."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

_TARGET = re.compile(r"\s*([\w.-]+)\s*(?::\s*([\w.]+))?\s*(?:\[.*\])?\s*")
_REQUIREMENT = re.compile(r"[A-Za-z][\w.-]*(?![\w.-]*[:+/])")


@dataclass
class Declarations:
    """Its methods take whatever a file holds, and pass over what has the wrong shape."""

    name: str = ""
    roots: dict[str, str] = field(default_factory=dict)
    """A folder, relative to the file's, and the package that it is; empty for an import root."""
    entries: list[tuple[str, str, str]] = field(default_factory=list)
    """Group, name and target."""
    requirements: set[str] = field(default_factory=set)
    """The names by which the packages that it needs are likely imported."""

    def add_name(self, name: object) -> None:
        if isinstance(name, str) and not self.name:
            self.name = name.strip()

    def add_requirements(self, lines: object) -> None:
        names = (_REQUIREMENT.match(line) for line in strings(lines))
        self.requirements.update(import_name_of(name[0]) for name in names if name)

    def add_roots(self, folders: object) -> None:
        for folder in strings(folders):
            self.roots.setdefault(folder, "")

    def add_package_folders(self, folder_by_package: object) -> None:
        for package, folder in table(folder_by_package).items():
            if isinstance(folder, str):
                self.roots[folder] = package

    def add_entries(self, group: str, targets: object) -> None:
        """From a table of targets by name, or from lines of `name = target`."""
        pairs = [line.split("=", 1) for line in strings(targets) if "=" in line]
        for name, target in [*pairs, *table(targets).items()]:
            found = _TARGET.fullmatch(target) if isinstance(target, str) else None
            if found:
                self.entries.append((group, name.strip(), ":".join(filter(None, found.groups()))))

    def add_entry_groups(self, groups: object) -> None:
        """From a table of groups, or from the text of an entry_points.txt."""
        for group, targets in table(groups).items():
            self.add_entries(group, targets)
        group = ""
        for line in strings(groups):
            if line.startswith("["):
                group = line.strip("[] ")
            elif group:
                self.add_entries(group, line)


def import_name_of(distribution: str) -> str:
    return distribution.lower().removeprefix("python-").replace("-", "_")


def table(value: object, *keys: str) -> dict[str, Any]:
    """The table under these keys, or an empty one."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value if isinstance(value, dict) else {}


def strings(value: object) -> Iterator[str]:
    """The lines of a string or of a list of them, without blanks and comments."""
    for item in value if isinstance(value, list) else [value]:
        lines = item.splitlines() if isinstance(item, str) else []
        yield from filter(None, (line.partition("#")[0].strip() for line in lines))
