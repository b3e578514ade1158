"""All of a project's entry points, with weights that sum to 1.

The weights have two levels. Each entry has one of its own, and all that share a standing beside
the product are held together to a fraction of the product's.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from msgspec.structs import replace

from archextract.entries.entry import Entry, TakenFor
from archextract.entries.frameworks import FrameworkRule, framework_entries, serves
from archextract.entries.hooks import hook_entries
from archextract.entries.libraries import is_library
from archextract.entries.places import is_beside_product
from archextract.entries.programs import declared_entries, main_entries
from archextract.entries.public_api import api_entries
from archextract.entries.queues import named_tasks
from archextract.entries.reach import Reachability
from archextract.entries.standing import Standing, in_service, standings
from archextract.program import Program

_SIDE_WEIGHT = 0.01
_PROGRAM_IN_LIBRARY = 3.0
"""A library's script or handler, against a function that its top package exports."""
_BREADTH_FLOOR = 0.5
"""Of the mean breadth, which is added to each: small functions are called too."""
_MOST: dict[Standing, float] = {"plug-in": 0.1, "hook": 0.1, "upkeep": 0.05, "beside": 0.02}

Breadth = Callable[[Sequence[int]], Sequence[float]]
"""For each function, how many functions one call of it is expected to reach."""
Ranked = list[tuple[Entry, Standing]]


def find_entries(
    program: Program,
    breadth: Breadth,
    frameworks: Sequence[FrameworkRule] = (),
    taken_for: TakenFor | None = None,
) -> list[Entry]:
    """`taken_for` is the user's word on what the project is."""
    declared = list(declared_entries(program))
    handlers = [*framework_entries(program, frameworks), *named_tasks(program)]
    starts = _first_of_each([*declared, *handlers, *main_entries(program, declared)])
    reach = Reachability(program)
    standing = standings(program, starts, reach)
    hooks = _first_of_each(hook_entries(program, starts))
    own = [entry for entry in starts if standing[entry.function] != "beside"]
    as_library = taken_for == "library" if taken_for else is_library(program, own, hooks, reach)
    api = api_entries(program) if as_library or not starts else []
    if not starts and not api:
        return normalised(_last_resort(program))

    ranked = [(entry, standing[entry.function]) for entry in starts]
    if api:
        ranked = [(_times(entry, _PROGRAM_IN_LIBRARY), place) for entry, place in ranked]
        ranked = _by_breadth(ranked + _placed(program, _first_of_each(api), "product"), breadth)
    elif taken_for:
        ranked = _as_named(ranked, taken_for)
    elif any(serves(entry) and place == "product" for entry, place in ranked):
        ranked = [(entry, in_service(entry, place)) for entry, place in ranked]
    entered = {entry.function for entry, _ in ranked}
    ranked += _placed(program, [hook for hook in hooks if hook.function not in entered], "hook")
    return normalised(_held_down(ranked))


def kind_of_project(entries: Sequence[Entry]) -> TakenFor:
    if any(entry.kind == "api" for entry in entries):
        return "library"
    return "service" if sum(entry.weight for entry in entries if serves(entry)) > 0.5 else "program"


def normalised(entries: Iterable[Entry]) -> list[Entry]:
    """One entry per function, with weights that sum to 1."""
    merged: dict[int, Entry] = {}
    for entry in entries:
        if first := merged.get(entry.function):
            entry = replace(first, weight=first.weight + entry.weight)
        merged[entry.function] = entry
    whole = sum(entry.weight for entry in merged.values())
    return [replace(e, weight=e.weight / whole) for _, e in sorted(merged.items())]


def _first_of_each(entries: Iterable[Entry]) -> list[Entry]:
    first: dict[int, Entry] = {}
    for entry in entries:
        first.setdefault(entry.function, entry)
    return list(first.values())


def _placed(program: Program, entries: Iterable[Entry], usual: Standing) -> Ranked:
    modules, functions = program.project.modules, program.functions
    return [
        (e, "beside" if is_beside_product(modules[functions[e.function].module]) else usual)
        for e in entries
    ]


def _by_breadth(ranked: Ranked, breadth: Breadth) -> Ranked:
    """People call what sets much of a library to work, more than its small helpers."""
    reached = breadth([entry.function for entry, _ in ranked])
    floor = _BREADTH_FLOOR * sum(reached) / len(reached)
    return [(_times(e, n + floor), place) for (e, place), n in zip(ranked, reached, strict=True)]


def _as_named(ranked: Ranked, taken_for: TakenFor) -> Ranked:
    """The user's word decides between a project's scripts and its service."""
    serving: Standing = "product" if taken_for == "service" else "plug-in"
    return [
        (e, serving if serves(e) and place != "beside" else place)
        if taken_for == "program" or serves(e)
        else (e, in_service(e, place))
        for e, place in ranked
    ]


def _held_down(ranked: Ranked) -> list[Entry]:
    ranked = [(_times(e, _SIDE_WEIGHT) if place == "beside" else e, place) for e, place in ranked]
    totals: dict[Standing, float] = defaultdict(float)
    for entry, place in ranked:
        totals[place] += entry.weight
    scale = _scales(totals)
    return [_times(entry, scale.get(place, 1.0)) for entry, place in ranked]


def _scales(totals: Mapping[Standing, float]) -> dict[Standing, float]:
    """Where there is no product, the next standing takes its place."""
    order: list[Standing] = ["product", "upkeep", "plug-in", "hook", "beside"]
    leading, *others = [place for place in order if place in totals]
    return {place: min(1.0, _MOST[place] * totals[leading] / totals[place]) for place in others}


def _times(entry: Entry, factor: float) -> Entry:
    return replace(entry, weight=entry.weight * factor)


def _last_resort(program: Program) -> list[Entry]:
    """With no script and nothing public, runs start at what nothing calls."""
    called = {call.callee for call in program.calls if call.callee != call.caller}
    roots = [
        i for i, f in enumerate(program.functions) if i not in called and f.facts.kind == "function"
    ]
    return [
        Entry(function, 1.0, "main", "nothing calls it") for function in roots or program.top_level
    ]
