"""Whether a project that has entries of its own is also there to be imported."""

from collections.abc import Iterator, Sequence

from archextract.entries.entry import Entry
from archextract.entries.frameworks import role_of, serves
from archextract.entries.places import is_beside_product
from archextract.entries.programs import DEMONSTRATION, UNGUARDED_SCRIPT, extends_itself
from archextract.entries.public_api import homes_of, is_facade, is_top, public_exports
from archextract.entries.reach import Reachability
from archextract.program import Export, Program

_APPLICATION_NAMES = frozenset({"app", "cli", "create_app", "main", "make_app", "run"})
_LIBRARY_SIZE = 30
"""From this many substantial functions on, a project whose programs reach few is a library."""
_GUESSED_LIBRARY_SIZE = 10
"""The same where no guard marks the script: a library may end by registering something."""
_FEW = 1 / 3
_MOST = 2 / 3
_NEARLY_ALL = 0.9


def is_library(
    program: Program, starts: Sequence[Entry], hooks: Sequence[Entry], reach: Reachability
) -> bool:
    """`starts` holds no examples or tools."""
    starts = [entry for entry in starts if not extends_itself(program, entry)]
    if not starts:
        return True
    # A library that extends a framework is full of hooks too, but has nothing to launch.
    is_launched = any(e.kind in ("script", "main") and e.reason != DEMONSTRATION for e in starts)
    reached = reach.functions([*starts, *hooks] if is_launched else starts)
    substantial = reach.substantial
    used = len(substantial & reached)
    is_driven = any(serves(entry) or role_of(entry) in ("event", "hook") for entry in starts)
    if is_launched and is_driven and used >= _MOST * len(substantial):
        return False
    if not is_launched and all(entry.kind != "handler" for entry in starts):
        by_anything = reach.functions([*starts, *hooks])
        if len(reach.own & by_anything) < _NEARLY_ALL * len(reach.own):
            return True
    for export in _offered_at_the_top(program, {entry.function for entry in starts}):
        if not (is_launched and _is_own_helper(program, export, reached)):
            return True
    # A published tool uses nearly all of its code, unlike a library that also has a command.
    is_tool = not is_driven and any(entry.kind == "script" for entry in starts)
    enough = _MOST if is_tool else _FEW
    is_guessed = all(entry.reason == UNGUARDED_SCRIPT for entry in starts)
    size = _GUESSED_LIBRARY_SIZE if is_guessed else _LIBRARY_SIZE
    return len(substantial) >= size and used < enough * len(substantial)


def _offered_at_the_top(program: Program, started: set[int]) -> Iterator[Export]:
    modules = program.project.modules
    for export, _ in public_exports(program):
        module = modules[export.module]
        if not (is_facade(module) or (is_top(module) and (module.is_package or export.listed))):
            continue
        if export.name in _APPLICATION_NAMES or started.intersection(export.functions):
            continue
        packages = {modules[m].import_name.partition(".")[0] for m in homes_of(program, export)}
        is_own = export.listed or module.import_name.partition(".")[0] in packages
        if is_own and not is_beside_product(module):
            yield export


def _is_own_helper(program: Program, export: Export, reached: set[int]) -> bool:
    """It just happens to be written in `__init__.py`, for the program's own use."""
    if export.listed or export.module not in homes_of(program, export):
        return False
    methods = [f for cls in export.classes for _, f in program.classes[cls].methods]
    functions = [*export.functions, *methods]
    return not functions or not reached.isdisjoint(functions)
