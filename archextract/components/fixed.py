"""The components that users fix by patterns."""

from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase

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
            if _matches(module, pattern)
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
        if not any(_matches(module, pattern) for module in modules)
    ]


def _matches(module: Module, pattern: str) -> bool:
    """A package or folder stands for all that is in it, and `a.*` takes in `a` itself."""
    path = pattern.replace("\\", "/").removeprefix("./").rstrip("/")
    name = module.import_name + "." * module.is_package
    return (
        pattern == module.name
        or any(fnmatchcase(name, form) for form in (pattern, f"{pattern}.*"))
        or any(
            fnmatchcase(module.path, form) for form in (path, f"{path}/*", path.replace("**/", ""))
        )
    )
