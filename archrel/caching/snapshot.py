"""A project as it is now, and what is known about it: from the cache, or worked out on demand.

Each step imports its code when it runs, because an unchanged project needs none of it.
"""

import gc
import hashlib
import importlib
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from msgspec import msgpack
from msgspec.structs import replace

from archextract.components.recover import Component
from archextract.program import Program
from archextract.progress import Progress, silent
from archextract.project import Body, Project
from archextract.reading.gather import processors, without_collector
from archextract.reading.read import Reading, read_outline
from archextract.sources.cache import cache_outside, default_cache_folder
from archextract.sources.decoding import read_source
from archextract.sources.limits import UnreadableSource
from archextract.sources.resolution.disk import Disk, Question
from archrel.caching import keys
from archrel.caching.aside import LARGE_LINES, Aside, can_spare_a_copy
from archrel.caching.programs import packed, unpacked
from archrel.caching.shelf import UNSTORABLE, Shelf
from archrel.settings.schema import Settings

if TYPE_CHECKING:
    from archrel.analysis.evidence import Evidence
    from archrel.analysis.findings import Findings
    from archrel.analysis.runs import Runs
    from reliability.prediction.usage import Usage
    from reports.analysis.result import Analysis
    from reports.analysis.study import Study

PREDICTING = ("archrel.analysis.study", "networkx")
"""The slow imports of an analysis, for `open_project`."""

T = TypeVar("T")
Parts = Callable[[], object]
"""What a result depends on, besides the program and the settings."""


def cache_folder_for(path: Path, settings: Settings) -> Path | None:
    return cache_outside(default_cache_folder(), path) if settings.cache else None


@contextmanager
def open_project(
    path: Path, settings: Settings, progress: Progress = silent, needed: Sequence[str] = ()
) -> Iterator["Snapshot"]:
    """A command names the modules that it has `needed`, to import them during the linking."""
    with without_collector():
        reading = read_outline(
            path,
            exclude=settings.exclude,
            jobs=settings.jobs,
            cache_folder=cache_folder_for(path, settings),
            progress=progress,
        )
        with Snapshot(reading, settings, progress) as snapshot:
            del reading
            if not sys.modules.keys() >= set(needed) and snapshot.start():
                for name in needed:
                    importlib.import_module(name)
            yield snapshot


class Snapshot:
    """Use it in a `with` block, whose end stores what was worked out."""

    def __init__(
        self,
        reading: Reading,
        settings: Settings,
        progress: Progress,
        like: "Snapshot | None" = None,
    ) -> None:
        """It shares the memory of its equal files with another version that it is `like`."""
        self._bodies: dict[str, Body] = like._bodies if like else {}
        self.outline, self.settings = reading.outline, settings
        self.lines = self.outline.lines
        self._reading, self._progress = reading, progress
        self._cache_folder = cache_folder_for(self.outline.folder, settings)
        self._aside: Aside | None = None
        self._shelf = Shelf(self._cache_folder)
        self._answers = self._shelf.get(lambda: self._outline_key, dict[Question, bool])
        """What the program asked of the disk, or None until it is made."""
        if self._answers and not Disk(self.outline.folder).still_gives(self._answers):
            self._answers = None

    def __enter__(self) -> "Snapshot":
        return self

    def __exit__(self, *error: object) -> None:
        if self._aside:
            self._aside.stop()
        # Some steps read sources again, and may have met a later version than the key names.
        self._shelf.close(lambda: self._answers is not None and _is_still_on_disk(self.outline))

    def kept(self, name: object, value_type: Any, make: Callable[[], T]) -> T:
        """What `make` gives. It may depend on the name, this snapshot and the modules' source."""
        return self._kept(lambda: (name, self.outline.folder, self._evidence_key), value_type, make)

    def estimated_runs(self, with_named: bool = True) -> "Runs":
        from archrel.analysis.runs import estimated_runs
        from archrel.caching.runs import StoredRuns

        named = self.settings.entry if with_named else ()
        if stored := self._stored(lambda: ("runs", named), StoredRuns):
            return stored.restored()
        runs = estimated_runs(self._linked, replace(self.settings, entry=named))
        self._store(lambda: ("runs", named), StoredRuns.of(runs))
        return runs

    def start(self) -> bool:
        """Has another process begin on the program, if it is new and that can be afforded."""
        if self._answers is not None or not can_spare_a_copy(self.settings.jobs, self.lines):
            return False

        def work(progress: Progress, hand_over: Callable[[bytes], None]) -> None:
            project = self._project  # decoded here, since each shared page would be copied on use
            program = self._assessed(project, progress, lambda linked: hand_over(packed(linked)))
            hand_over(packed(program))

        self._aside = Aside(work)
        return True

    @cached_property
    def program(self) -> Program:
        project = self._project
        if self._answers is not None and (stored := self._shelf.get(self._program_key, bytes)):
            return unpacked(stored, project)
        if self._aside:
            encoded = self._packed_linked and self._aside.result(self._progress)
            self._aside.stop()
            with suppress(*UNSTORABLE):
                if encoded:
                    return self._adopted(encoded)
        program = self._assessed(project, self._progress)
        while self.lines >= LARGE_LINES and gc.collect():
            pass  # the solvers' graphs are cycles, and freeing one may bare the next
        self._answers = program.disk_answers
        with suppress(*UNSTORABLE):
            return self._adopted(packed(program))
        return program

    @cached_property
    def components(self) -> tuple[Component, ...]:
        def recover() -> tuple[Component, ...]:
            from archrel.analysis.study import components_of

            program = self._linked
            self._progress("Finding components", 0, 0)
            return components_of(program, self.settings)

        return self._kept(lambda: "components", tuple[Component, ...], recover)

    @cached_property
    def findings(self) -> "Findings":
        from archrel.analysis.study import find

        components = self.components
        estimated = None if self.settings.trace else self._estimated_usage()
        program, (evidence, _) = self.program, self._evidence
        self._progress("Predicting", 0, 0)
        return find(program, components, self.settings, evidence, estimated)

    @cached_property
    def analysis(self) -> "Analysis":
        from reports.analysis.result import Analysis

        def build() -> Analysis:
            from archextract.components.describe import describe_architecture
            from archrel.analysis.document import build_analysis

            architecture = describe_architecture(self._linked, self.components)
            analysis = build_analysis(self.findings, architecture)
            with suppress(*UNSTORABLE):  # as the cache gives it, which makes 0.0 of a 0
                return msgpack.decode(msgpack.encode(analysis), type=Analysis)
            return analysis

        return self.kept("analysis", Analysis, build)

    @cached_property
    def study(self) -> "Study":
        from archrel.analysis.study import study_of

        return study_of(self.findings, self.analysis)

    @cached_property
    def _project(self) -> Project:
        project = self._reading.project(self._bodies)
        del self._reading  # a large project's takes much memory
        return project

    @cached_property
    def _packed_linked(self) -> bytes | None:
        return self._aside.result(self._progress) if self._aside else None

    @cached_property
    def _linked(self) -> Program:
        """For what needs no risks, and so can be done while the other process finds them."""
        project = self._project
        with suppress(*UNSTORABLE):
            if self._answers is None and self._packed_linked:
                return unpacked(self._packed_linked, project)
        return self.program

    def _estimated_usage(self) -> "tuple[Runs, Usage]":
        from archrel.analysis.runs import estimated_usage
        from archrel.caching.runs import StoredUsage

        runs = self.estimated_runs()
        if stored := self._stored(lambda: "usage", StoredUsage):
            return runs, stored.restored(runs.graph.system, runs.profile)
        usage = estimated_usage(runs, self.settings)
        self._store(lambda: "usage", StoredUsage.of(usage))
        return runs, usage

    def _adopted(self, encoded: bytes) -> Program:
        program = unpacked(encoded, self._project)
        self._answers = program.disk_answers
        self._shelf.add(lambda: self._outline_key, self._answers)
        self._shelf.add(self._program_key, encoded)
        return program

    def _assessed(
        self,
        project: Project,
        progress: Progress,
        on_linked: Callable[[Program], None] | None = None,
    ) -> Program:
        from archrel.analysis.assessing import program_of

        cores = self.settings.jobs or processors()
        processes = min(cores, 2) if self.lines >= LARGE_LINES else cores
        return program_of(project, keys.for_program(self.settings), progress, processes, on_linked)

    @cached_property
    def _evidence(self) -> "tuple[Evidence, str]":
        """With its key, taken before any step has used it."""
        from archrel.analysis.evidence import gather_evidence

        program, components = self.program, self.components
        folder, progress = self._cache_folder, self._progress
        evidence = gather_evidence(program, components, self.settings, folder, progress)
        return evidence, keys.evidence_key(evidence)

    @property
    def _evidence_key(self) -> str:
        settings = self.settings
        has_files = settings.trace or settings.failures or settings.measured
        is_outside = has_files or settings.coverage_files or settings.history
        return self._evidence[1] if is_outside else ""

    @cached_property
    def _outline_key(self) -> str:
        return keys.program_key(self.outline, self.settings)

    @cached_property
    def _settings_key(self) -> str:
        return keys.digest_of(self._program_key(), keys.settings_key(self.settings))

    def _program_key(self) -> str:
        assert self._answers is not None
        return keys.digest_of(self._outline_key, sorted(self._answers.items()))

    def _kept(self, parts: Parts, value_type: Any, make: Callable[[], T]) -> T:
        value: T | None = self._stored(parts, value_type)
        if value is None:
            self._store(parts, value := make())
        return value

    def _stored(self, parts: Parts, value_type: type[T]) -> T | None:
        is_new = self._answers is None  # then nothing is known of the program
        return None if is_new else self._shelf.get(partial(self._key, parts), value_type)

    def _store(self, parts: Parts, value: object) -> None:
        self._shelf.add(partial(self._key, parts), value)

    def _key(self, parts: Parts) -> str:
        return keys.digest_of(self._settings_key, parts())


def _is_still_on_disk(outline: Project) -> bool:
    try:
        return all(
            hashlib.sha256(read_source(outline.folder / m.path)).hexdigest() == m.facts.digest
            for m in outline.modules
        )
    except UnreadableSource:
        return False
