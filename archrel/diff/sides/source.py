"""A side from its source: the steps of an analysis, up to the prediction."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace as with_fields
from pathlib import Path
from typing import cast

from msgspec.structs import replace

from archextract.components.fixed import fixed_groups
from archextract.errors import ExtractionError
from archextract.program import Program, Resolution
from archextract.progress import Progress
from archextract.reading.read import NoSource, Reading, read_outline
from archextract.sources.cache import default_cache_folder
from archrel.analysis.code_rows import code_rows
from archrel.analysis.evidence import Evidence
from archrel.analysis.given_services import given_services
from archrel.analysis.hazards import handler_rules, model_functions
from archrel.analysis.passages import Passages
from archrel.analysis.reading import unread_cells
from archrel.analysis.runs import Runs
from archrel.caching.aside import LARGE_LINES
from archrel.caching.snapshot import Snapshot
from archrel.comments import accepting_comments
from archrel.diff.sides.hidden import hidden_files, imports_of
from archrel.diff.sides.locate import Place
from archrel.diff.sides.version import Call, Version
from archrel.errors import ArchrelError
from archrel.settings.schema import Settings
from reports.places import notebooks_of

EVERYTHING = "./"
"""Stands among the skipped paths when no file can be read."""
_LINES_SIDE_BY_SIDE = 3_000


def pattern_for(path: str) -> str:
    """For the setting `exclude`, naming this path alone."""
    return "/" + re.sub(r"[\\*?\[ ]", r"\\\g<0>", path)


def base_from_source(
    place: Place, head: Snapshot | None, settings: Settings, progress: Progress
) -> Version:
    try:
        reading = _read(place, settings.exclude, settings, progress)
    except ArchrelError as error:
        # The change that repairs a project's only file must be able to pass.
        return Version(skipped={EVERYTHING: str(error)})
    if reading is None:
        return Version()
    with _snapshot(reading, settings, progress, like=head) as snapshot:
        program, components = snapshot.program, snapshot.components
        runs = snapshot.estimated_runs()
    homes = {
        program.project.modules[i].path: group.name for group in components for i in group.modules
    }
    return with_fields(_version(program, runs, settings), components=homes)


@contextmanager
def begun_head(place: Place, settings: Settings, progress: Progress) -> Iterator[Snapshot | None]:
    """Another process works on it while the base is read, where that pays and memory allows."""
    reading = _read(place, settings.exclude, settings, progress)
    if reading is None:
        yield None
        return
    with _snapshot(reading, settings, progress) as snapshot:
        del reading
        if snapshot.lines >= _LINES_SIDE_BY_SIDE:
            snapshot.start()
        yield snapshot


def head_from_source(
    place: Place, begun: Snapshot | None, base: Version, settings: Settings, progress: Progress
) -> Version:
    hidden: set[str] = set()
    snapshot = begun
    while more := hidden_files(place.path, snapshot.outline if snapshot else None, base) - hidden:
        hidden |= more
        # The base's patterns come last, so that they still hold.
        patterns = [*(f"!{pattern_for(path)}" for path in sorted(hidden)), *settings.exclude]
        reading = _read(place, patterns, settings, progress)
        snapshot = _snapshot(reading, settings, progress, like=begun) if reading else None
    if snapshot is None:
        return Version()
    with snapshot:
        # Named entry points are looked up in the base, since the change may have renamed them.
        runs = snapshot.estimated_runs(with_named=False)
        program = snapshot.program
    modules = program.project.modules
    fixed = fixed_groups(modules, settings.fixed_components)
    homes = {modules[i].path: group.name for group in fixed for i in group.modules}
    return with_fields(_version(program, runs, settings), components=homes)


def _snapshot(
    reading: Reading, settings: Settings, progress: Progress, like: Snapshot | None = None
) -> Snapshot:
    if reading.outline.lines >= LARGE_LINES:  # two such sides leave no room for a second process
        settings = replace(settings, jobs=1)
    return Snapshot(reading, settings, progress, like)


def _cache_folder(settings: Settings) -> Path | None:
    return default_cache_folder() if settings.cache else None


def _read(
    place: Place, exclude: Sequence[str], settings: Settings, progress: Progress
) -> Reading | None:
    try:
        return read_outline(
            place.path,
            exclude=exclude,
            jobs=settings.jobs,
            cache_folder=_cache_folder(settings),
            progress=progress,
            all_tracked=place.commit is not None,
        )
    except NoSource:
        return None
    except ExtractionError as error:
        raise ArchrelError(place.named_in(str(error))) from error


def _version(program: Program, runs: Runs, settings: Settings) -> Version:
    project = program.project
    services = given_services(program, settings.services)
    rules = handler_rules(program, settings.assumptions, services)
    graph = Passages(program, rules).put_on(runs.graph)
    functions = model_functions(program, Evidence(), rules)
    skipped = {file.path: file.reason for file in project.skipped}
    return Version(
        functions=list(code_rows(program, functions, settings.assumptions, services)),
        calls=[
            Call(each, origin.line, cast(Resolution, origin.resolution))
            for each, origin in zip(graph.system.links, graph.origins, strict=True)
        ],
        entries=runs.entries,
        entry_passes=graph.system.entry_passes,
        skipped=skipped,
        notebooks=notebooks_of(project.modules),
        unread_cells=list(unread_cells(project)),
        folder=project.folder,
        program=program,
        imports=imports_of(project),
        comments=accepting_comments(project.folder, [*(m.path for m in project.modules), *skipped]),
    )
