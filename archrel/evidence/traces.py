"""Usage and failures from the files that `archrel trace` writes."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from archextract.program import Program
from archrel.errors import ArchrelError
from archrel.evidence.matching import NamedFile, list_names, match_files
from archrel.evidence.sites import Site
from archrel.evidence.stored import open_document
from archrel.tracing.document import FORMAT_VERSION, Trace, TracedCall, TracedFunction, TracedRun
from archrel.tracing.narrowing import Narrowing
from archrel.tracing.recorder.journal import NO_CALLER

_TRACE_AGAIN = "archrel trace -o FILE -- COMMAND"


@dataclass(frozen=True)
class TracedUsage:
    """Functions are indices into `Program.functions`, and every count is a number of runs."""

    runs: int
    failures: int
    refusals: int
    crashes: Mapping[Site, int]
    wrong: Mapping[frozenset[int], int]
    """Tests whose own assertion failed, by the functions that they reached."""
    unplaced: int
    """The other failed runs: killed, or ended by no exception that passed through the project."""
    reached: Mapping[int, int]
    on_import: frozenset[int]
    """Ran outside any run, or while a module was being imported."""
    only_on_import: frozenset[int]
    """Those of `on_import` that ran at no other time."""
    calls: Mapping[tuple[int, int], int]
    """By caller and callee. A call made only outside any run has the count 0."""
    indirect: frozenset[tuple[int, int]]
    """Calls that always passed through code outside the project."""
    starts: Mapping[int, int]
    """Called from outside the project."""
    distinct_runs: tuple[tuple[frozenset[int], int], ...]
    """Each set of functions that some run reached, with the number of such runs."""
    warnings: tuple[str, ...]


def read_traces(
    paths: Sequence[Path], program: Program, failure_statuses: Collection[int] = ()
) -> TracedUsage:
    tally = _Tally(failure_statuses)
    warnings: list[str] = []
    opened = set()
    for path in paths:
        if path.resolve() in opened:
            warnings.append(f"The trace {path} is given twice, and counts once.")
            continue
        opened.add(path.resolve())
        trace = _open(path)
        modules = match_files([NamedFile(f.path, f.digest) for f in trace.files], program.project)
        functions = _match_functions(trace, modules, program)
        _check_project(path, trace, modules, functions, program)
        warnings += _stale_files(path, trace, modules, program)
        if not tally.add(trace, functions, _sites(trace, functions, program)):
            raise ArchrelError(
                f"No run in the trace {path} reached {program.project.name}: its code ran only "
                "while the tests were collected."
            )
    return tally.usage(tuple(warnings))


class _Tally:
    def __init__(self, failure_statuses: Collection[int]) -> None:
        self.failure_statuses = failure_statuses
        self.failures = self.refusals = self.unplaced = 0
        self.crashes: Counter[Site] = Counter()
        self.wrong: Counter[frozenset[int]] = Counter()
        self.runs: Counter[frozenset[int]] = Counter()
        self.calls: Counter[tuple[int, int]] = Counter()
        self.made: set[TracedCall] = set()

    def add(self, trace: Trace, functions: Mapping[int, int], sites: Mapping[int, Site]) -> bool:
        """False if no run reached the project."""
        any_reached = False
        narrowing = Narrowing(trace.calls, functions)
        for run in trace.runs:
            calls = [narrowing.calls[call] for call in narrowing.narrow(run.calls)]
            # A launcher, such as tox, is a process but no run of the project.
            if calls or run.kind != "process":
                any_reached |= bool(calls)
                pairs = {(call.caller, call.callee) for call in calls}
                reached = frozenset[int]().union(*pairs) - {NO_CALLER}
                self.runs[reached] += run.count
                self.calls.update(dict.fromkeys(pairs, run.count))
                self._add_outcome(trace, run, reached, sites)
                self.made.update(calls)
        for call in map(narrowing.calls.__getitem__, narrowing.narrow(trace.outside)):
            self.made.add(call._replace(on_import=True))
            self.calls[call.caller, call.callee] += 0
        return any_reached

    def _add_outcome(
        self, trace: Trace, run: TracedRun, reached: frozenset[int], sites: Mapping[int, Site]
    ) -> None:
        if not (run.failed or (run.refused and run.status in self.failure_statuses)):
            self.refusals += run.refused * run.count
            return
        self.failures += run.count
        # A helper of the tests is in the trace, but not in the project.
        is_wrong = run.wrong or (
            run.kind == "test"
            and any(trace.failures[number].type == "AssertionError" for number in run.failures)
        )
        if crashes := {sites[number] for number in run.failures if number in sites}:
            self.crashes.update(dict.fromkeys(crashes, run.count))
        elif is_wrong and reached:
            self.wrong[reached] += run.count
        else:
            self.unplaced += run.count

    def usage(self, warnings: tuple[str, ...]) -> TracedUsage:
        reached: Counter[int] = Counter()
        for functions, count in self.runs.items():
            reached.update(dict.fromkeys(functions, count))
        pairs = sorted(self.calls.items())
        calls = {pair: count for pair, count in pairs if pair[0] != NO_CALLER}
        on_import = frozenset(call.callee for call in self.made if call.on_import)
        return TracedUsage(
            runs=self.runs.total(),
            failures=self.failures,
            refusals=self.refusals,
            crashes=dict(sorted(self.crashes.items())),
            wrong=dict(sorted(self.wrong.items(), key=lambda test: sorted(test[0]))),
            unplaced=self.unplaced,
            reached=dict(sorted(reached.items())),
            on_import=on_import,
            only_on_import=on_import - {call.callee for call in self.made if not call.on_import},
            calls=calls,
            indirect=frozenset(calls) - {call[:2] for call in self.made if not call.indirect},
            starts={pair[1]: count for pair, count in pairs if pair[0] == NO_CALLER and count},
            distinct_runs=tuple(sorted(self.runs.items(), key=lambda run: sorted(run[0]))),
            warnings=warnings,
        )


def _open(path: Path) -> Trace:
    trace = open_document(path, Trace, "trace", FORMAT_VERSION, _TRACE_AGAIN)
    functions = range(len(trace.functions))
    used_calls = [trace.outside, *(run.calls for run in trace.runs)]
    for sound, fault in (
        (all(f.file < len(trace.files) for f in trace.functions), "a function names a file"),
        (
            all(
                c.callee in functions and NO_CALLER <= c.caller < functions.stop
                for c in trace.calls
            ),
            "a call names a function",
        ),
        (all(max(c, default=-1) < len(trace.calls) for c in used_calls), "a run names a call"),
        (
            all(max(run.failures, default=-1) < len(trace.failures) for run in trace.runs),
            "a run names a failure",
        ),
        (
            all(frame[0] in functions for failure in trace.failures for frame in failure.frames),
            "a failure names a function",
        ),
    ):
        if not sound:
            raise ArchrelError(f"The trace {path} is broken: {fault} that it does not list.")
    if not (trace.runs and trace.functions):
        raise ArchrelError(
            f"The trace {path} holds no run that reached a project's code. See docs/tracing.md."
        )
    return trace


def _plain_name(qualname: str) -> str:
    return re.sub(r"<lambda[^>]*>", "<lambda>", qualname)


def _match_functions(trace: Trace, modules: Mapping[int, int], program: Program) -> dict[int, int]:
    by_line, by_name = defaultdict(list), defaultdict(list)
    wanted = set(modules.values())
    for index, function in enumerate(program.functions):
        if function.module in wanted:
            name = _plain_name(function.facts.qualname)
            by_line[function.module, function.facts.first_line, name.split(".")[-1]].append(index)
            by_name[function.module, name].append(index)

    def find(traced: TracedFunction, module: int) -> int | None:
        if trace.files[traced.file].digest == program.project.modules[module].facts.digest:
            on_line = by_line.get((module, traced.line, traced.qualname.split(".")[-1]))
            if on_line:
                return on_line[min(traced.on_line, len(on_line) - 1)]
        namesakes = by_name.get((module, traced.qualname))
        return namesakes[min(traced.namesake, len(namesakes) - 1)] if namesakes else None

    return {
        number: found
        for number, traced in enumerate(trace.functions)
        if traced.file in modules and (found := find(traced, modules[traced.file])) is not None
    }


def _sites(trace: Trace, functions: Mapping[int, int], program: Program) -> dict[int, Site]:
    """By failure. Where a function has moved since, its lines are taken to have moved with it."""
    sites = {}
    for number, failure in enumerate(trace.failures):
        for traced, line in failure.frames:
            if traced in functions:
                facts = program.functions[functions[traced]].facts
                moved = line - trace.functions[traced].line + facts.first_line
                is_inside = facts.first_line <= moved <= facts.end_line
                sites[number] = Site(
                    functions[traced], moved if is_inside else facts.line, failure.type
                )
    return sites


def _check_project(
    path: Path,
    trace: Trace,
    modules: Mapping[int, int],
    functions: Mapping[int, int],
    program: Program,
) -> None:
    """Two projects may both have a `main.py`, but hardly the same functions in it."""
    own = program.project.modules
    if any(
        trace.files[file].digest == own[module].facts.digest and own[module].facts.lines > 1
        for file, module in modules.items()
    ):
        return
    named = [
        number in functions
        for number, function in enumerate(trace.functions)
        if function.file in modules and not function.qualname.endswith(">")
    ]
    if modules and 2 * sum(named) >= len(named):
        return
    reason = (
        "files of the same names hold other functions" if modules else "it has none of these files"
    )
    raise ArchrelError(
        f"The trace {path} is from another project than {program.project.name}: {reason} "
        f"({list_names(file.path for file in trace.files)})."
    )


def _stale_files(
    path: Path, trace: Trace, modules: Mapping[int, int], program: Program
) -> Iterator[str]:
    project = program.project
    changed = [
        project.modules[module].path
        for file, module in modules.items()
        if trace.files[file].digest != project.modules[module].facts.digest
    ]
    folders = {
        Path(trace.files[file].path).parent: Path(project.modules[module].path).parent
        for file, module in modules.items()
        if not project.modules[module].is_loose
    }
    unmatched = [Path(f.path) for number, f in enumerate(trace.files) if number not in modules]
    expected = [folders[file.parent] / file.name for file in unmatched if file.parent in folders]
    changed += [f"{f.as_posix()} (gone)" for f in expected if not (project.folder / f).exists()]
    if changed:
        yield (
            f"The trace {path} is stale: {list_names(changed)} changed since it was made. "
            "Functions there were matched by name. Trace again to be sure."
        )
