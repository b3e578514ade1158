"""From a recording to a trace: without test code or absolute paths, and in a fixed order."""

import hashlib
from collections import Counter
from collections.abc import Mapping
from fnmatch import fnmatch
from pathlib import Path
from typing import cast

from msgspec.structs import replace

from archrel.tracing.catchers import Catchers
from archrel.tracing.document import (
    FORMAT_VERSION,
    RunKind,
    Trace,
    TracedFailure,
    TracedFile,
    TracedFunction,
    TracedRun,
)
from archrel.tracing.journals import Ending, Recording, SeenFunction
from archrel.tracing.narrowing import Narrowing
from archrel.tracing.recorder.journal import FAILED, OUTSIDE, REFUSED, SKIPPED
from archrel.tracing.recorder.scope import installed_parts

_TEST_FILES = ("test_*.py", "*_test.py", "tests.py", "conftest.py")
_TEST_SUPPORT_FILES = ("test.py", "testing.py", "testcase*.py", "testutil*.py", "testbase.py")


def is_test_file(name: str) -> bool:
    return any(fnmatch(name, pattern) for pattern in _TEST_FILES)


def assemble(recording: Recording, project: Path) -> Trace:
    has_tests = any(run.startswith("test:") for run in recording.runs)
    files, functions, kept = _number_functions(recording, project, has_tests)
    narrowing = Narrowing(list(recording.calls), kept)
    outside = set(narrowing.narrow(recording.runs.get(OUTSIDE, ())))
    catchers = Catchers()
    runs: Counter[tuple[TracedRun, frozenset[int], frozenset[TracedFailure]]] = Counter()
    for run, recorded in recording.runs.items():
        kind, made = run.partition(":")[0], narrowing.narrow(recorded)
        ending = recording.endings.get(run, Ending(FAILED))
        if ending.outcome == SKIPPED:
            outside |= {call for call in made if narrowing.calls[call].on_import}
        elif run != OUTSIDE and (made or kind != "process"):
            ended, failures = _ended(cast(RunKind, kind), catchers.settle(ending), kept)
            runs[ended, made, failures] += 1
    used = sorted(outside.union(*(made for _, made, _ in runs)), key=narrowing.calls.__getitem__)
    place_of = {call: place for place, call in enumerate(used)}.__getitem__
    all_failures = sorted({failure for _, _, failures in runs for failure in failures})
    number_of = {failure: number for number, failure in enumerate(all_failures)}.__getitem__
    distinct = [
        replace(
            ended,
            calls=tuple(sorted(map(place_of, made))),
            count=count,
            failures=tuple(sorted(map(number_of, failures))),
        )
        for (ended, made, failures), count in runs.items()
    ]
    return Trace(
        format_version=FORMAT_VERSION,
        kind="trace",
        files=files,
        functions=functions,
        calls=tuple(narrowing.calls[call] for call in used),
        runs=tuple(sorted(distinct)),
        outside=tuple(sorted(map(place_of, outside))),
        failures=tuple(all_failures),
    )


def _ended(
    kind: RunKind, ending: Ending, kept: Mapping[int, int]
) -> tuple[TracedRun, frozenset[TracedFailure]]:
    """A run that holds only its outcome, and the exceptions that it failed by."""
    if ending.outcome == REFUSED:
        return TracedRun(kind, False, (), 1, refused=True, status=ending.status), frozenset()
    failures, wrong = set(), False
    for name, is_assertion, frames in ending.failures:
        if kind == "test" and is_assertion and not (frames and frames[-1][0] in kept):
            wrong = True
        else:
            own = tuple((kept[function], line) for function, line in frames if function in kept)
            failures.add(TracedFailure(name, own))
    return TracedRun(kind, ending.outcome == FAILED, (), 1, wrong=wrong), frozenset(failures)


def _test_code(recording: Recording) -> tuple[set[str], set[tuple[str, str]]]:
    """The files that hold only test code, and the classes of tests that stand in other files."""
    files = {seen.path for seen in recording.functions if is_test_file(Path(seen.path).name)}
    for path, _, _ in recording.test_classes:
        if any(fnmatch(Path(path).name, pattern) for pattern in _TEST_SUPPORT_FILES):
            files.add(path)
    return files, {(path, name) for path, name, is_case in recording.test_classes if is_case}


def _number_functions(
    recording: Recording, project: Path, has_tests: bool
) -> tuple[tuple[TracedFile, ...], tuple[TracedFunction, ...], dict[int, int]]:
    described: dict[tuple[str, float], TracedFile | None] = {}
    test_files, test_classes = _test_code(recording) if has_tests else ((), ())
    for seen in sorted(recording.functions):
        if (seen.path, seen.changed) not in described:
            is_test = seen.path in test_files
            described[seen.path, seen.changed] = None if is_test else _describe(seen, project)
    files = sorted(set(filter(None, described.values())), key=lambda f: (f.path, f.digest))
    file_numbers = {file: number for number, file in enumerate(files)}
    traced = {
        number: TracedFunction(file_numbers[file], f.line, f.on_line, f.qualname, f.namesake)
        for f, number in recording.functions.items()
        if (file := described[f.path, f.changed])
        and (f.path, f.qualname.partition(".")[0]) not in test_classes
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
