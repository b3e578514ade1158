"""A project as a chain that can be solved with a calculator."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import permutations
from random import Random
from string import ascii_uppercase

import numpy as np

from archextract.program import Call, Program
from archrel.exercise.grouping import Group, Modules, few_groups
from reports.analysis.study import Study
from reports.exercise.material import Component, SmallChain

_SIZES = (4, 5)
_MOST_BACK_LINKS = 2
_WORST_FAILURE, _LEAST_FAILURE, _VARIATION = (0.1, 0.2), 0.005, (0.7, 1.3)
_FEWEST_VISITS = 0.15

_Counts = Mapping[tuple[int, int], int]


def small_chain(study: Study, random: Random) -> SmallChain:
    analysis = study.analysis
    module_of = [function.module for function in analysis.functions]
    calls = _written_calls(study.program)
    entries: dict[str, float] = {}
    weights = {entry.function: entry.weight for entry in analysis.entries}
    for function in analysis.functions:
        entries[function.module] = entries.get(function.module, 0) + weights.get(function.id, 0)
    between = Counter((module_of[call.caller], module_of[call.callee]) for call in calls)
    modules = Modules(between, Counter(module_of), entries)

    groups = few_groups(analysis.components, modules, random.choice(_SIZES))
    groups = [groups[i] for i in _forward_order(modules.calls_between(groups), len(groups))]
    all_counts = modules.calls_between(groups)
    counts = _with_few_cycles(all_counts)
    home = {module: i for i, group in enumerate(groups) for module in group.modules}
    ends = _ends(calls, [home.get(module) for module in module_of], len(groups))
    rows = [[counts.get((i, j), 0) for j in range(len(groups))] for i in range(len(groups))]
    reliabilities = _scaled_reliabilities(study, groups, _visits(rows, ends), random)
    components = tuple(
        Component(letter, group.names, len(group.modules), reliability, tuple(row), end)
        for letter, group, reliability, row, end in zip(
            ascii_uppercase, groups, reliabilities, rows, ends, strict=False
        )
    )
    dropped = sum(all_counts.values()) - sum(counts.values())
    return SmallChain(components, dropped, len(analysis.modules) - len(home))


def _written_calls(program: Program) -> list[Call]:
    """Each call that a reader can find in the source, once, with its likeliest target."""
    sites: dict[tuple[int, int], Call] = {}
    for call in sorted(program.calls, key=lambda call: -call.share):
        is_written = call.resolution in ("value", "annotation", "override", "decorated")
        if is_written and (call.resolution == "decorated" or not call.indirect):
            sites.setdefault((call.caller, call.site), call)
    return list(sites.values())


def _forward_order(counts: _Counts, size: int) -> tuple[int, ...]:
    """From the start, with the fewest calls pointing back, and a caller before each group."""

    def cost(order: tuple[int, ...]) -> tuple[int, int]:
        forward = {(a, b) for a, b in counts if order.index(a) < order.index(b)}
        back = sum(count for pair, count in counts.items() if pair not in forward)
        return -len({b for _, b in forward}), back

    return min(((0, *rest) for rest in permutations(range(1, size))), key=cost)


def _with_few_cycles(counts: _Counts) -> _Counts:
    """Each link that points back adds an unknown to carry through every equation."""
    back = sorted((pair for pair in counts if pair[0] > pair[1]), key=lambda p: (-counts[p], p))
    return {pair: count for pair, count in counts.items() if pair not in back[_MOST_BACK_LINKS:]}


def _ends(calls: Sequence[Call], group_of: Sequence[int | None], size: int) -> list[int]:
    """For each group, the calls into it whose callee calls no other group; at least 1."""
    crossing = [
        call
        for call in calls
        if group_of[call.caller] != group_of[call.callee]
        and None not in (group_of[call.caller], group_of[call.callee])
    ]
    onward = {call.caller for call in crossing}
    last = Counter(group_of[call.callee] for call in crossing if call.callee not in onward)
    return [max(last[group], 1) for group in range(size)]


def _visits(rows: Sequence[Sequence[int]], ends: Sequence[int]) -> list[float]:
    moves = np.array(rows) / (np.sum(rows, axis=1) + ends)[:, None]
    return [float(visits) for visits in np.linalg.inv(np.eye(len(rows)) - moves)[0]]


def _scaled_reliabilities(
    study: Study, groups: Sequence[Group], visits: Sequence[float], random: Random
) -> list[float]:
    """Each group's share of the predicted failure, per visit, times one factor and a little noise.

    The square root and the floor on the visits keep any group from vanishing in three decimals.
    """
    shares = {module.name: module.failure_share for module in study.analysis.modules}
    weights = [
        sum(shares[module] for module in sorted(group.modules)) ** 0.5
        / max(visited, _FEWEST_VISITS)
        * random.uniform(*_VARIATION)
        for group, visited in zip(groups, visits, strict=True)
    ]
    factor = random.uniform(*_WORST_FAILURE) / (max(weights) or 1)
    return [round(1 - max(weight * factor, _LEAST_FAILURE), 3) for weight in weights]
