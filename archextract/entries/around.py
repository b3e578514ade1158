"""Code that runs with an entry point though that never calls it, as middleware does."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from archextract.entries.dependencies import dependencies
from archextract.entries.entry import Entry
from archextract.entries.frameworks import MIDDLEWARE, framework_handlers, role_of
from archextract.entries.hooks import named_exports
from archextract.entries.places import is_beside_product
from archextract.entries.reach import Reachability
from archextract.program import Program

_STAGES = ("__call__", "process_request", "process_view", "process_response")
"""The methods of Django's and Scrapy's middleware that every request passes."""
_RENDERS = 0.5
"""That a request renders a template, and so runs the context processors."""


class Around(NamedTuple):
    entry: int
    """Or a dependency that has one of its own."""
    function: int
    chance: float = 1.0


def surroundings(program: Program, entries: Sequence[Entry]) -> list[Around]:
    found: dict[tuple[int, int], Around] = {}
    for find in (_wrappers, _middleware, _dependencies, _launchers):
        for around in find(program, entries):
            if around.entry != around.function:
                found.setdefault((around.entry, around.function), around)
    return sorted(found.values())


def main_with_hooks(program: Program, entries: Sequence[Entry]) -> list[Around]:
    """A program's run is a process, so one in which a hook is called has run `main` too."""
    hooks = [entry for entry in entries if entry.kind == "hook"]
    return sorted(set(_mains(program, entries, hooks)))


def _wrappers(program: Program, entries: Sequence[Entry]) -> Iterator[Around]:
    entered = {entry.function for entry in entries}
    wrappers_of = defaultdict(list)
    for call in program.calls:
        if call.resolution == "wrapped" and call.callee in entered:
            wrappers_of[call.callee].append(call.caller)
    return (Around(f, wrapper) for f, wrappers in wrappers_of.items() for wrapper in wrappers)


def _middleware(program: Program, entries: Sequence[Entry]) -> Iterator[Around]:
    modules, functions = program.project.modules, program.functions
    pages = {
        entry.function: modules[functions[entry.function].module]
        for entry in entries
        if role_of(entry) == "request"
    }
    if not pages:
        return
    of_blueprints = {h.function for h in program.handoffs if ".Blueprint." in h.receiver}
    of_blueprints -= {h.function for h in program.handoffs if "_app_" in h.receiver}
    stages = [(function, 1.0) for function in framework_handlers(program, MIDDLEWARE)]
    for function, chance in [*stages, *_named_in_settings(program)]:
        home = modules[functions[function].module]
        folder = home.path.rpartition("/")[0]
        is_local = function in of_blueprints or is_beside_product(home)
        near = [f for f, module in pages.items() if module is home]
        near = near or [f for f, module in pages.items() if module.path.startswith(folder)]
        yield from (Around(page, function, chance) for page in (near if is_local else pages))


def _named_in_settings(program: Program) -> Iterator[tuple[int, float]]:
    for name, export in named_exports(program):
        if ".context_processors." in name:
            yield from ((function, _RENDERS) for function in export.functions)
        is_named_so = "middleware" in name.lower()
        for function in export.functions:
            if is_named_so or _takes_next_stage(program, function):
                yield from ((inner, 1.0) for inner in _closures(program, function))
        for cls in export.classes:
            methods = dict(program.classes[cls].methods)
            is_stage = "__init__" in methods and _takes_next_stage(program, methods["__init__"])
            stages = _STAGES if is_named_so or is_stage else _STAGES[1:]
            yield from ((methods[stage], 1.0) for stage in stages if stage in methods)


def _takes_next_stage(program: Program, function: int) -> bool:
    module = program.functions[function].module
    signatures = program.project.modules[module].facts.code.signatures
    return "get_response" in signatures[function - program.top_level[module]].names


def _closures(program: Program, function: int) -> list[int]:
    module = program.functions[function].module
    first = program.top_level[module]
    numbered = enumerate(program.project.modules[module].facts.functions, first)
    return [index for index, facts in numbered if facts.parent == function - first]


def _dependencies(program: Program, entries: Sequence[Entry]) -> Iterator[Around]:
    pages = {entry.function for entry in entries if role_of(entry) == "request"}
    return (Around(*pair) for pair in dependencies(program, pages))


def _launchers(program: Program, entries: Sequence[Entry]) -> Iterator[Around]:
    """A program's `main` runs before whichever command its parser picks."""
    return _mains(program, entries, [entry for entry in entries if role_of(entry) == "command"])


def _mains(program: Program, entries: Sequence[Entry], later: Sequence[Entry]) -> Iterator[Around]:
    """For each of `later`, the `main` of the heaviest script that imports its module."""
    launchers = [entry for entry in entries if entry.kind in ("script", "main")]
    if not later or not launchers:
        return
    reach, functions, guarded = Reachability(program), program.functions, _under_guards(program)
    first: dict[int, list[int]] = {}
    for launcher in sorted(launchers, key=lambda entry: -entry.weight):
        is_module = functions[launcher.function].facts.kind == "module"
        if mains := guarded.get(launcher.function) if is_module else [launcher.function]:
            first = dict.fromkeys(reach.modules([launcher]), mains) | first
    for entry in later:
        for main in first.get(functions[entry.function].module, ()):
            yield Around(entry.function, main)


def _under_guards(program: Program) -> dict[int, list[int]]:
    """By module's top-level code, the functions that it calls when it is run as a script."""
    called = defaultdict(list)
    for call in program.calls:
        block = program.functions[call.caller].facts.control.blocks[call.block]
        if block.main_only and call.resolution == "value" and block.chance * call.share > 0.5:
            called[call.caller].append(call.callee)
    return called
