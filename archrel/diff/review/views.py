"""Puts each finding on a line that the pull request shows, and quotes the code around it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from archrel.diff.model.comparison import Comparison
from archrel.diff.review.patch import Patch
from archrel.diff.sides.version import Version
from reports.diff.result import Excerpt, FileChange, Finding, Location, View


def views_of(
    findings: Iterable[Finding], comparison: Comparison, files: Sequence[FileChange]
) -> dict[str, View]:
    viewer = _Viewer(comparison, files)
    return {finding.fingerprint: viewer.view(finding) for finding in findings}


class _Viewer:
    def __init__(self, comparison: Comparison, files: Sequence[FileChange]) -> None:
        self._comparison, self._sides = comparison, comparison.sides
        self._old_paths = {file.path: file.renamed_from for file in files}
        self._patches: dict[str, Patch] = {}
        self._spans: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for _, code in comparison.alignment.head.present():
            if code.kind == "function":
                self._spans[code.path].append((code.line, code.end_line))

    def view(self, finding: Finding) -> View:
        own = Location(finding.path, finding.line)
        anchor = self._on_an_edit(finding.changed or own)
        return View(anchor, tuple(self._excerpts(anchor, own)), self._can_accept(finding))

    def _on_an_edit(self, place: Location) -> Location:
        line = self._patch(place.path).nearest_edit(place.line, *self._function_around(place))
        return Location(place.path, line or place.line)

    def _function_around(self, place: Location) -> tuple[int, int]:
        spans = (span for span in self._spans[place.path] if span[0] <= place.line <= span[1])
        return max(spans, default=(place.line, place.line))

    def _excerpts(self, anchor: Location, own: Location) -> Iterator[Excerpt]:
        """The edit, and then the finding's own line unless the two windows meet."""
        first, second = (self._patch(each.path).window(each.line) for each in (anchor, own))
        windows = [(anchor.path, first), (own.path, second)]
        if anchor.path == own.path and first.start <= second.stop and second.start <= first.stop:
            both = range(min(first.start, second.start), max(first.stop, second.stop))
            windows = [(own.path, both)]
        for path, window in windows:
            if rows := self._patch(path).rows[window.start : window.stop]:
                yield Excerpt(path, self._component(path), tuple(rows))

    def _component(self, path: str) -> str | None:
        top = self._comparison.alignment.head.top_levels.get(path)
        return None if top is None else self._comparison.structure.component(top)

    def _can_accept(self, finding: Finding) -> bool:
        """Comments are read in the head's modules: not in settings, nor in a saved result."""
        head = self._sides.head
        return (
            self._sides.settings.diff.accept_comments
            and head.comments is not None
            and finding.path in self._comparison.alignment.head.top_levels
            and finding.path not in head.skipped
        )

    def _patch(self, path: str) -> Patch:
        if path not in self._patches:
            base, after = self._sides.base, _lines(self._sides.head, path)
            is_saved = base.comments is None  # then no edit is known
            before = after if is_saved else _lines(base, self._old_paths.get(path) or path)
            self._patches[path] = Patch(before, after)
        return self._patches[path]


def _lines(version: Version, path: str) -> list[str]:
    lines = version.lines(path)
    return lines[:-1] if lines[-1:] == [""] else lines
