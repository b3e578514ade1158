"""The imports that look like the project's own, but find nothing that was read."""

import re
from collections.abc import Iterable, Iterator
from types import ModuleType
from typing import NamedTuple

from archextract.project import UnresolvedImport
from archextract.sources.decoding import decode_source, read_source
from archextract.sources.limits import UnreadableSource
from archextract.sources.resolution.absence import Absence
from archextract.sources.resolution.outsiders import STANDARD
from archextract.sources.resolution.resolver import Resolver
from archextract.sources.resolution.tree import folder_of

MISSING = "not in the project"
UNREAD = "its file is not read"
ELSEWHERE = "not found, perhaps generated or installed"
OFF_PATH = "the project has a module of this name, but not clearly on the import path"
_ON_EVERY_PACKAGE = frozenset({*dir(ModuleType("")), "__path__", "__file__"})


class Failure(NamedTuple):
    importer: int
    level: int
    name: str
    member: str = ""
    """Given where the module was found, but not this name in it."""


def unresolved_imports(
    resolver: Resolver, failures: Iterable[Failure]
) -> tuple[UnresolvedImport, ...]:
    return tuple(
        sorted(set(_described(resolver, failures)), key=lambda u: (u.path, u.line, u.name))
    )


def _described(resolver: Resolver, failures: Iterable[Failure]) -> Iterator[UnresolvedImport]:
    absence, project = Absence(resolver), resolver.project
    for failure in failures:
        if reason := _reason(resolver, absence, failure):
            path = project.modules[failure.importer].path
            name = "." * failure.level + ".".join(filter(None, (failure.name, failure.member)))
            try:
                line = _line_of(failure, decode_source(read_source(project.folder / path)))
            except UnreadableSource:
                line = 1
            yield UnresolvedImport(path, line, name, reason)


def _reason(resolver: Resolver, absence: Absence, failure: Failure) -> str | None:
    """None for an import of other people's code."""
    importer, level, name, member = failure
    first, tree = name.partition(".")[0], resolver.tree
    is_foreign = first in resolver.project.imports.outside_names
    if (first in STANDARD and not level) or member in _ON_EVERY_PACKAGE:
        return None
    if not (level or first in tree.named or first in tree.namespaces):
        module = tree.modules[importer]
        sibling = None if is_foreign else tree.at(folder_of(module), first)
        return OFF_PATH if sibling and not sibling.is_namespace else None
    chain, part = absence.found_part(importer, level, name)
    if not chain:
        return None if level or is_foreign or first not in tree.named else OFF_PATH
    last = chain[-1]
    if last.is_namespace:
        if not level or last.root is not None:
            return None
        return UNREAD if resolver.disk.has_file_for(last.name, part or member) else ELSEWHERE
    if not absence.is_own(importer, level, chain):
        return None if is_foreign else ELSEWHERE
    parent = tree.modules[last.module]
    if not part and (not parent.is_package or absence.has_open_names(last.module)):
        return None
    if parent.is_package and resolver.disk.has_file_for(folder_of(parent), part or member):
        return UNREAD
    return MISSING if absence.lacks_child(last.module, part or member) else ELSEWHERE


def _line_of(failure: Failure, text: str) -> int:
    name = re.escape("." * failure.level + failure.name)
    member = rf"(?:\([^)]*|.*)\b{re.escape(failure.member)}\b" if failure.member else ""
    statement = rf"from\s*{name}\s+import\b\s*{member}|import\s+(?:[\w., ]*,\s*)?{name}\b"
    found = re.search(rf"(?m)(?:^|[:;])[ \t]*(?:lazy +)?(?:{statement})", text)
    return text.count("\n", 0, found.start()) + 1 if found else 1
