"""All of a project's entry points, with weights that sum to 1."""

from collections.abc import Callable, Iterable, Sequence

from msgspec.structs import replace

from archextract.entries.entry import Entry
from archextract.entries.frameworks import FrameworkRule, framework_entries
from archextract.entries.hooks import hook_entries
from archextract.entries.libraries import is_library
from archextract.entries.places import is_beside_product
from archextract.entries.programs import declared_entries, main_entries
from archextract.entries.public_api import api_entries
from archextract.program import Program

_SIDE_WEIGHT = 0.01
_PROGRAM_IN_LIBRARY = 3.0
"""A library's script or handler, against a function that its top package exports."""
_MOST_FOR_HOOKS = 0.25
"""All hooks together, against the other entries: they are guesses, and can be many."""


Breadth = Callable[[Sequence[int]], Sequence[float]]
"""For each function, how many functions one call of it is expected to reach."""


def find_entries(
    program: Program, breadth: Breadth, frameworks: Sequence[FrameworkRule] = ()
) -> list[Entry]:
    declared = list(declared_entries(program))
    mains = (_against_declared(program, entry, declared) for entry in main_entries(program))
    starts = _weighed(program, [*declared, *framework_entries(program, frameworks), *mains])
    hooks = _weighed(program, hook_entries(program, starts))
    if starts and not is_library(program, starts, hooks):
        return _with_hooks(starts, hooks)
    api = _weighed(program, api_entries(program))
    if not starts and not api:
        return normalised(_last_resort(program))
    entries = [*(replace(e, weight=e.weight * _PROGRAM_IN_LIBRARY) for e in starts), *api]
    # People call what sets much of a library to work, more than its small helpers.
    reached = breadth([entry.function for entry in entries])
    return _with_hooks(
        [replace(e, weight=e.weight * n) for e, n in zip(entries, reached, strict=True)], hooks
    )


def _against_declared(program: Program, main: Entry, declared: Sequence[Entry]) -> Entry:
    """Where packaging says what is run, a script in some other folder is a maintainer's tool."""
    modules, functions = program.project.modules, program.functions
    roots = {modules[functions[e.function].module].root for e in declared if e.kind == "script"}
    module = modules[functions[main.function].module]
    is_tool = bool(roots) and module.is_loose and module.root not in {"", *roots}
    if is_tool and not is_beside_product(module):
        return replace(main, weight=main.weight * _SIDE_WEIGHT)
    return main


def _with_hooks(entries: Sequence[Entry], hooks: Sequence[Entry]) -> list[Entry]:
    entered = {entry.function for entry in entries}
    hooks = [hook for hook in hooks if hook.function not in entered]
    most = _MOST_FOR_HOOKS * sum(entry.weight for entry in entries)
    scale = most / max(most, sum(hook.weight for hook in hooks))
    return normalised([*entries, *(replace(h, weight=h.weight * scale) for h in hooks)])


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
        if entry.kind != "script" and is_beside_product(module):
            entry = replace(entry, weight=entry.weight * _SIDE_WEIGHT)
        first.setdefault(entry.function, entry)
    return list(first.values())


def _last_resort(program: Program) -> list[Entry]:
    """With no script and nothing public, runs start at what nothing calls."""
    called = {call.callee for call in program.calls if call.callee != call.caller}
    roots = [
        i for i, f in enumerate(program.functions) if i not in called and f.facts.kind == "function"
    ]
    return [
        Entry(function, 1.0, "main", "nothing calls it") for function in roots or program.top_level
    ]
