"""The steps of `archrel diff`: find the two sides, read them, compare them, judge the change."""

import tempfile
from pathlib import Path

from archextract.progress import Progress, silent
from archrel.analysis.study import without_collector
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
    with without_collector(), tempfile.TemporaryDirectory(prefix="archrel-") as scratch:
        places = locate(base, head, project, Path(scratch).resolve())
        sides = read_sides(places, settings_at, progress)
        progress("Comparing", 0, 0)
        return build_diff(compare_sides(sides), places)
