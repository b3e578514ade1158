"""Which of the project's modules a file named in a measurement is.

The measurement may have been made from another folder, on another machine, or on an installed
copy, so paths agree only in their last parts.
"""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from archextract.project import Module, Project

Parts = tuple[str, ...]
_NAMES_SHOWN = 8


class NamedFile(NamedTuple):
    path: str
    digest: str = ""


class _Candidate(NamedTuple):
    whole: bool
    """The module's own path ends in all of the named one."""
    shared: int
    same_content: bool
    module: int
    prefix: Parts
    """What is left of the named path."""


def match_files(files: Sequence[NamedFile], project: Project) -> dict[int, int]:
    """From positions in `files` to modules. Copies of one module all lead to it."""
    folder = Path(os.path.abspath(project.folder)).parts  # noqa: PTH100 - links keep their names
    real_folder = project.folder.resolve().parts
    by_name = defaultdict(list)
    for index, module in enumerate(project.modules):
        by_name[module.path.rpartition("/")[2]].append(index)

    best: dict[int, _Candidate] = {}
    for position, file in enumerate(files):
        parts = _parts(file.path)
        candidates = [
            candidate
            for index in by_name.get(parts[-1] if parts else "", ())
            for base in {folder, real_folder}
            if (candidate := _compare(parts, file.digest, base, project.modules[index], index))
        ]
        if candidates:
            best[position] = max(candidates, key=lambda c: (c.shared, c.same_content, -c.module))
    return _drop_namesakes(best)


def _parts(path: str) -> Parts:
    return tuple(part for part in path.replace("\\", "/").split("/") if part not in ("", ".", ".."))


def _compare(
    parts: Parts, digest: str, folder: Parts, module: Module, index: int
) -> _Candidate | None:
    own = (*folder, *module.path.split("/"))
    shared = 0
    while shared < min(len(parts), len(own)) and parts[-1 - shared] == own[-1 - shared]:
        shared += 1
    same_content = digest == module.facts.digest
    # `utils.py` is not `shop/utils.py`, unless the content says so.
    package_depth = 1 if module.is_loose else 2
    is_renamed_copy = same_content and len(module.facts.functions) > 1
    if shared < package_depth and not is_renamed_copy:
        return None
    depth = min(module.import_name.count(".") + 1 + module.is_package, len(parts))
    if shared < depth and not is_renamed_copy:
        return None
    return _Candidate(shared == len(parts), shared, same_content, index, parts[:-shared])


def _drop_namesakes(best: dict[int, _Candidate]) -> dict[int, int]:
    """`tests/utils.py` ends like `utils.py`, but starts unlike the files that surely match."""
    sure = {p: c for p, c in best.items() if c.whole or c.same_content}
    votes = Counter(c.prefix for c in best.values())
    trusted = {c.prefix for c in best.values() if c.shared > 1} | {c.prefix for c in sure.values()}
    if votes and not trusted:
        trusted = {min(votes, key=lambda prefix: (-votes[prefix], len(prefix), prefix))}
    taken = {c.module for c in sure.values()}
    return {
        position: c.module
        for position, c in best.items()
        if position in sure or (c.prefix in trusted and c.module not in taken)
    }


def list_names(names: Iterable[str]) -> str:
    ordered = sorted(set(names))
    more = len(ordered) - _NAMES_SHOWN
    return ", ".join(ordered[:_NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")
