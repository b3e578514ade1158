"""All of a project's entry points, with weights that sum to 1."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from msgspec.structs import replace

from archextract.entries.entry import Entry
from archextract.entries.frameworks import FrameworkRule, framework_entries
from archextract.entries.programs import declared_entries, main_entries
from archextract.entries.public_api import api_entries, is_top, public_exports
from archextract.program import Program

_SIDE_FOLDERS = frozenset(
    {"bench", "benchmarks", "demo", "demos", "doc", "docs", "example", "examples", "samples"}
    | {"scripts", "tools"}
)
_SIDE_WEIGHT = 0.01
_PROGRAM_IN_LIBRARY = 3.0
"""A library's script or handler, against a function that its top package exports."""
_APPLICATION_HOOKS = frozenset({"app", "cli", "create_app", "main", "make_app", "run"})
_SUBSTANTIAL_NODES = 20
_LIBRARY_SIZE = 30
"""From this many substantial functions on, a project whose programs reach few is a library."""


Breadth = Callable[[Sequence[int]], Sequence[float]]
"""For each function, how many functions one call of it is expected to reach."""


def find_entries(
    program: Program, breadth: Breadth, frameworks: Sequence[FrameworkRule] = ()
) -> list[Entry]:
    starts = _weighed(
        program,
        [
            *declared_entries(program),
            *framework_entries(program, frameworks),
            *main_entries(program),
        ],
    )
    if starts and not _is_library(program, starts):
        return normalised(starts)
    api = _weighed(program, api_entries(program))
    if not starts and not api:
        return normalised(_last_resort(program))
    entries = [*(replace(e, weight=e.weight * _PROGRAM_IN_LIBRARY) for e in starts), *api]
    # People call what sets much of a library to work, more than its small helpers.
    reached = breadth([entry.function for entry in entries])
    return normalised(
        replace(e, weight=e.weight * n) for e, n in zip(entries, reached, strict=True)
    )


def normalised(entries: Iterable[Entry]) -> list[Entry]:
    """One entry per function, with weights that sum to 1."""
    merged: dict[int, Entry] = {}
    for entry in entries:
        if first := merged.get(entry.function):
            entry = replace(first, weight=first.weight + entry.weight)
        merged[entry.function] = entry
    whole = sum(entry.weight for entry in merged.values())
    return [replace(e, weight=e.weight / whole) for _, e in sorted(merged.items())]


def _weighed(program: Program, entries: Iterable[Entry]) -> list[Entry]:
    """Each function's first entry. Examples and tools beside the product count for little."""
    first: dict[int, Entry] = {}
    for entry in entries:
        module = program.project.modules[program.functions[entry.function].module]
        if entry.kind != "script" and module.path.partition("/")[0] in _SIDE_FOLDERS:
            entry = replace(entry, weight=entry.weight * _SIDE_WEIGHT)
        first.setdefault(entry.function, entry)
    return list(first.values())


def _is_library(program: Program, starts: Sequence[Entry]) -> bool:
    """Whether a project with these entries of its own is also there to be imported."""
    modules = program.project.modules
    own = {entry.function for entry in starts}
    for export, _ in public_exports(program):
        module = modules[export.module]
        if not is_top(module) or not (module.is_package or export.listed):
            continue
        if export.name not in _APPLICATION_HOOKS and not own.intersection(export.functions):
            return True
    substantial = {
        index
        for index, function in enumerate(program.functions)
        if function.facts.kind == "function" and function.facts.metrics.nodes >= _SUBSTANTIAL_NODES
    }
    if len(substantial) < _LIBRARY_SIZE:
        return False
    return len(substantial & _reached(program, own)) < len(substantial) / 3


def _reached(program: Program, starts: set[int]) -> set[int]:
    callees = defaultdict(list)
    for call in program.calls:
        callees[call.caller].append(call.callee)
    reached, queue = set(starts), list(starts)
    for function in queue:
        for callee in callees[function]:
            if callee not in reached:
                reached.add(callee)
                queue.append(callee)
    return reached


def _last_resort(program: Program) -> list[Entry]:
    """With no script and nothing public, runs start at what nothing calls."""
    called = {call.callee for call in program.calls if call.callee != call.caller}
    roots = [
        i for i, f in enumerate(program.functions) if i not in called and f.facts.kind == "function"
    ]
    return [
        Entry(function, 1.0, "main", "nothing calls it") for function in roots or program.top_level
    ]
