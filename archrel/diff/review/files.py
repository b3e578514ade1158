"""The modules that a change edits, each with its component."""

import filecmp
from collections.abc import Iterator
from contextlib import suppress

from archrel.diff.model.comparison import Comparison
from reports.diff.result import FileChange, Status


def changed_files(comparison: Comparison) -> list[FileChange]:
    return sorted(_files(comparison), key=lambda file: file.path)


def _files(comparison: Comparison) -> Iterator[FileChange]:
    alignment = comparison.alignment
    base, head = alignment.base, alignment.head
    touched = alignment.changed | alignment.moved
    edited = {side.module_of(f) for f in touched for side in (base, head) if side.code[f]}
    for top in sorted({*base.top_levels.values(), *head.top_levels.values()}):
        old, new = base.code[top], head.code[top]
        status: Status = "edited"
        if not (old and new):
            status = "added" if new else "removed"
        elif old.path != new.path:
            status = "renamed"
        elif top not in edited and not _text_differs(comparison, new.path):
            continue
        path, was = alignment.code(top).path, old.path if old and status == "renamed" else None
        yield FileChange(path, status, comparison.structure.component(top), was)


def _text_differs(comparison: Comparison, path: str) -> bool:
    """As after an edit of comments alone. A checkout may have other line ends than a commit."""
    base, head = comparison.sides.base, comparison.sides.head
    if not (base.folder and head.folder):
        return False
    with suppress(OSError):
        if filecmp.cmp(base.folder / path, head.folder / path, shallow=False):
            return False
    return base.lines(path) != head.lines(path)
