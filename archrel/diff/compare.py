"""The steps of `archrel diff`: find the two sides, read them, compare them, judge the change."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from archextract.progress import Progress, silent
from archextract.reading.gather import without_collector
from archrel.diff.document import build_diff
from archrel.diff.model.comparison import compare_sides
from archrel.diff.sides.locate import locate
from archrel.diff.sides.read import read_sides
from archrel.diff.sides.settings import SettingsAt
from archrel.settings.loading import load_settings
from reports.diff.result import Diff


def compare(
    base: str,
    head: str | None,
    project: Path,
    settings_at: SettingsAt = load_settings,
    progress: Progress = silent,
) -> Diff:
    with without_collector(), _scratch_folder() as scratch:
        places = locate(base, head, project, scratch)
        sides = read_sides(places, settings_at, progress)
        progress("Comparing", 0, 0)
        return build_diff(compare_sides(sides), places)


@contextmanager
def _scratch_folder() -> Iterator[Path]:
    folder = tempfile.TemporaryDirectory(prefix="archrel-")
    try:
        with folder as name:
            yield Path(name).resolve()
    finally:
        folder.cleanup()  # again, for a signal may have arrived during the first time
