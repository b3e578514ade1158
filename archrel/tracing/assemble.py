"""From a recording to a trace: without test code or absolute paths, and in a fixed order."""

import hashlib
from collections import Counter
from fnmatch import fnmatch
from pathlib import Path
from typing import Literal

from archrel.tracing.document import (
    FORMAT_VERSION,
    Trace,
    TracedFile,
    TracedFunction,
    TracedRun,
)
from archrel.tracing.journals import Recording, SeenFunction
from archrel.tracing.narrowing import Narrowing
from archrel.tracing.recorder.journal import OUTSIDE, PASSED, SKIPPED
from archrel.tracing.recorder.scope import installed_parts

_TEST_FILES = ("test_*.py", "*_test.py", "tests.py", "conftest.py")


def is_test_file(name: str) -> bool:
    return any(fnmatch(name, pattern) for pattern in _TEST_FILES)


def assemble(recording: Recording, project: Path) -> Trace:
    has_tests = any(run.startswith("test:") for run in recording.runs)
    files, functions, kept = _number_functions(recording, project, has_tests)
    narrowing = Narrowing(list(recording.calls), kept)
    outside = set(narrowing.narrow(recording.runs.get(OUTSIDE, ())))
    runs: Counter[tuple[Literal["test", "process"], bool, frozenset[int]]] = Counter()
    for run, recorded in recording.runs.items():
        outcome, made = recording.outcomes.get(run), narrowing.narrow(recorded)
        if outcome == SKIPPED:
            outside |= {call for call in made if narrowing.calls[call].on_import}
        elif run.startswith("test:"):
            runs["test", outcome != PASSED, made] += 1
        elif made and run != OUTSIDE:
            runs["process", outcome != PASSED, made] += 1
    used = sorted(outside.union(*(made for _, _, made in runs)), key=narrowing.calls.__getitem__)
    place_of = {call: place for place, call in enumerate(used)}.__getitem__
    distinct = [
        TracedRun(kind, failed, tuple(sorted(map(place_of, made))), count)
        for (kind, failed, made), count in runs.items()
    ]
    return Trace(
        format_version=FORMAT_VERSION,
        kind="trace",
        files=files,
        functions=functions,
        calls=tuple(narrowing.calls[call] for call in used),
        runs=tuple(sorted(distinct)),
        outside=tuple(sorted(map(place_of, outside))),
    )


def _number_functions(
    recording: Recording, project: Path, has_tests: bool
) -> tuple[tuple[TracedFile, ...], tuple[TracedFunction, ...], dict[int, int]]:
    described: dict[tuple[str, float], TracedFile | None] = {}
    for seen in sorted(recording.functions):
        if (seen.path, seen.changed) not in described:
            is_test = has_tests and is_test_file(Path(seen.path).name)
            described[seen.path, seen.changed] = None if is_test else _describe(seen, project)
    files = sorted(set(filter(None, described.values())), key=lambda f: (f.path, f.digest))
    file_numbers = {file: number for number, file in enumerate(files)}
    traced = {
        number: TracedFunction(file_numbers[file], f.line, f.on_line, f.qualname, f.namesake)
        for f, number in recording.functions.items()
        if (file := described[f.path, f.changed])
    }
    functions = sorted(set(traced.values()))
    numbers = {function: number for number, function in enumerate(functions)}
    return tuple(files), tuple(functions), {old: numbers[f] for old, f in traced.items()}


def _describe(seen: SeenFunction, project: Path) -> TracedFile:
    path = Path(seen.path)
    try:
        unchanged = path.stat().st_mtime == seen.changed
        digest = hashlib.sha256(path.read_bytes()).hexdigest() if unchanged else ""
    except OSError:
        digest = ""
    name = "/".join(_portable_parts(path, seen.module, project))
    return TracedFile(name.encode(errors="backslashreplace").decode(), digest)


def _portable_parts(path: Path, module: str, project: Path) -> tuple[str, ...]:
    if installed := installed_parts(str(path)):
        return tuple(installed)
    if path.is_relative_to(project):
        return path.relative_to(project).parts
    depth = module.count(".") + 1 + (path.stem == "__init__")
    while depth < len(path.parents) and (path.parents[depth - 1] / "__init__.py").exists():
        depth += 1
    return path.parts[1:][-depth:]
