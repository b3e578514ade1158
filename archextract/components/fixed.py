"""The components that users fix by patterns."""

from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import PurePosixPath

from archextract.components.folders import Group
from archextract.components.names import RESERVED_NAME
from archextract.errors import ExtractionError
from archextract.project import Module


def fixed_groups(modules: Sequence[Module], fixed: Mapping[str, Sequence[str]]) -> list[Group]:
    """A module that several components match goes to the one with the longest matching pattern."""
    for name in fixed:
        if not name.strip() or name == RESERVED_NAME:
            raise ExtractionError(f"A component cannot be named {name!r}. See docs/components.md.")
    members: dict[str, list[int]] = {name: [] for name in fixed}
    for index, module in enumerate(modules):
        claims = [
            (len(pattern.replace("*", "")), name)
            for name, patterns in fixed.items()
            for pattern in patterns
            if matches(module.name, module.import_name, module.path, pattern)
        ]
        if claims:
            members[max(claims, key=lambda claim: claim[0])[1]].append(index)
    return [Group(name, tuple(indices)) for name, indices in members.items() if indices]


def unmatched_patterns(
    modules: Sequence[Module], fixed: Mapping[str, Sequence[str]]
) -> list[tuple[str, str]]:
    """Each component's name with each of its patterns that match nothing, to warn about."""
    return [
        (name, pattern)
        for name, patterns in fixed.items()
        for pattern in patterns
        if not any(
            matches(module.name, module.import_name, module.path, pattern) for module in modules
        )
    ]


def matches(name: str, import_name: str, file: str, pattern: str) -> bool:
    """A package or folder stands for all that is in it, and `a.*` takes in `a` itself."""
    path = pattern.replace("\\", "/").removeprefix("./").rstrip("/")
    dotted = import_name + "." * (PurePosixPath(file).stem == "__init__")
    return (
        pattern == name
        or any(fnmatchcase(dotted, form) for form in (pattern, f"{pattern}.*"))
        or any(fnmatchcase(file, form) for form in (path, f"{path}/*", path.replace("**/", "")))
    )
