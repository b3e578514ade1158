"""Knows unchanged functions again in a result whose digests another generation made."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace as with_fields
from pathlib import Path

from msgspec.structs import replace

from archrel.diff.sides.version import Version
from archrel.evidence.first_digest import first_digests
from reports.analysis.result import FIRST_GENERATION, Code


def with_digests_of(other: Version, saved: Version) -> Version:
    """The saved version, in which code that the other has too bears the other's digest."""
    if saved.generation == FIRST_GENERATION and other.folder:
        found = _by_first_digest(saved, other, other.folder)
    elif _digests_agree(saved, other):
        return saved
    else:
        found = _by_size(saved, other)
    functions = [
        replace(code, digest=digest) if digest else code
        for code, digest in zip(saved.functions, found, strict=True)
    ]
    return with_fields(saved, functions=functions)


def _by_first_digest(saved: Version, other: Version, folder: Path) -> list[str | None]:
    files = {path: first_digests(folder / path) for path in {c.path for c in other.functions}}
    known: dict[Hashable, str] = {}
    for code in other.functions:
        if on_its_line := files[code.path].get((code.qualname, code.line)):
            first = on_its_line.pop(0)
            known[code.id, first] = known[first] = code.digest
        else:  # such as a lambda in an annotation
            known[_measures(code)] = code.digest
    return [
        known.get((code.id, code.digest)) or known.get(code.digest) or known.get(_measures(code))
        for code in saved.functions
    ]


def _by_size(saved: Version, other: Version) -> list[str | None]:
    """Without source, code counts as unchanged if its name and its measures are."""
    known = {_measures(code): code.digest for code in other.functions}
    return [known.get(_measures(code)) for code in saved.functions]


def _digests_agree(saved: Version, other: Version) -> bool:
    """Whether most code that measures the same has the same digest."""
    pairs = zip(saved.functions, _by_size(saved, other), strict=True)
    agrees = Counter(code.digest == digest for code, digest in pairs if digest)
    return agrees[True] > agrees[False]


def _measures(code: Code) -> Hashable:
    return code.id, code.attributes, code.nodes, code.complexity, code.halstead_volume
