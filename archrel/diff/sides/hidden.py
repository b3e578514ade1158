"""Code that a change takes out of sight: by a test's name, an ignore rule or a marker file."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from posixpath import dirname

from archextract.project import Project
from archextract.sources.discovery.walk import EXCLUDED
from archextract.sources.imports import imported_files
from archrel.diff.sides.version import Version, lines_of

Imports = Mapping[str, Sequence[str]]
"""The names that each file imports, by its path."""

_DEFINITION = re.compile(r"\s*(?:async\s+)?def\s+(\w+)")


def imports_of(project: Project | None) -> Imports:
    return {module.path: module.facts.imports for module in project.modules} if project else {}


def hidden_files(folder: Path, head: Project | None, base: Version) -> set[str]:
    """The head's files that are left out by default, though they belong to the system."""
    seen = {*imports_of(head), *(file.path for file in (head.skipped if head else ()))}
    missing = defaultdict(set)
    for code in base.functions:
        if code.path not in seen and code.kind == "function":
            missing[code.path].add(code.name)
    left_out = [file.path for file in head.left_out if file.reason != EXCLUDED] if head else []
    found = {*missing, *_renamed(folder, left_out, missing)}
    if base.folder:  # a saved result has no imports to compare with
        imports = imports_of(head)
        files = list(_files_in(folder, left_out, imports))
        found |= imported(files, imports) - imported(files, base.imports)
    return {
        path for path in found if (folder / path).is_file() and not (folder / path).is_symlink()
    }


def imported(files: Collection[str], imports: Imports) -> set[str]:
    """Those of the files that the text of some module imports."""
    return set(imported_files(list(files), imports))


def _files_in(folder: Path, left_out: Sequence[str], imports: Imports) -> Iterator[str]:
    """A folder is searched only if an import names it, for it may be a whole environment."""
    named = {part for names in imports.values() for name in names for part in name.split(".")}
    for path in left_out:
        if not path.endswith("/"):
            yield path
        elif path.split("/")[-2] in named:
            yield from (f.relative_to(folder).as_posix() for f in (folder / path).rglob("*.py"))


def _renamed(
    folder: Path, left_out: Sequence[str], missing: Mapping[str, set[str]]
) -> Iterator[str]:
    """Those that stand where a module stood, and define most of its functions."""
    for path in left_out:
        if gone := [names for old, names in missing.items() if dirname(old) == dirname(path)]:
            defined = {
                found[1] for found in map(_DEFINITION.match, lines_of(folder / path)) if found
            }
            if any(2 * len(names & defined) > len(names) for names in gone):
                yield path
