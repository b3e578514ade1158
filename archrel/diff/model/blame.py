"""Splits the change in failure mass among the functions that caused it.

A function answers for the change in its own code, and for the risks that it brings to others. Where
old code is used more or less, or more or fewer of its failures escape, the changed call that leads
there most strongly answers for that.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from archrel.diff.model.alignment import Alignment, LinkKey
from reliability.prediction.paths import PathGraph
from reliability.prediction.predict import Prediction
from reliability.prediction.system import Link

_ROUNDING = 1e-9


class Origin(NamedTuple):
    function: int
    call: LinkKey | None = None


class Effect(NamedTuple):
    """`origin` changed the mass of the function `on` by this much."""

    origin: Origin
    on: int
    mass: float
    own: bool


class _Source(NamedTuple):
    strength: float
    node: int
    origin: Origin


def split_change(
    before: Prediction, after: Prediction, causes: Mapping[LinkKey, int], alignment: Alignment
) -> list[Effect]:
    """The effects sum to the difference of the two masses."""
    between = after.with_functions(before.model.functions).masses  # old code, used in the new way
    one_sided = [f for f in alignment.changed if not alignment.on_both_sides(f)]
    between[one_sided] = before.masses[one_sided]
    own, carried = after.masses - between, between - before.masses
    effects = [
        Effect(Origin(alignment.affected.get(f, f)), f, float(own[f]), True)
        for f in np.flatnonzero(own).tolist()
    ]
    carried[np.abs(carried) <= _ROUNDING * before.masses] = 0.0
    for sign, low, high in ((1, before, after), (-1, after, before)):
        if affected := np.flatnonzero(sign * carried > 0).tolist():
            sources = [*_stronger_calls(low, high, causes), *_stronger_entries(low, high)]
            sources = sources or [_Source(1.0, f, Origin(f)) for f in sorted(alignment.changed)]
            origins = _strongest(sources, high, affected)
            effects += [Effect(origin, f, float(carried[f]), False) for f, origin in origins]
    return effects


def _stronger_calls(
    low: Prediction, high: Prediction, causes: Mapping[LinkKey, int]
) -> Iterator[_Source]:
    """The calls that are likelier, or less protected, in `high`."""
    weak, strong = (_by_key(outcome.model.system.links, causes) for outcome in (low, high))
    for key, link in strong.items():
        if (gain := _gain(weak.get(key), link)) > 0:
            strength = gain * high.exposed_usage(link.caller)
            yield _Source(strength, link.callee, Origin(causes[key], key))


def _by_key(links: Iterable[Link], wanted: Mapping[LinkKey, int]) -> dict[LinkKey, Link]:
    keyed = (((link.caller, link.callee, link.script_only), link) for link in links)
    return {key: link for key, link in keyed if key in wanted}


def _gain(weak: Link | None, strong: Link) -> float:
    if weak is None:
        return strong.chance
    before, after = weak.passes or {}, strong.passes or {}
    exposed = (strong.chance * after.get(e, 1.0) - weak.chance * p for e, p in before.items())
    return max([strong.chance - weak.chance, *exposed])


def _stronger_entries(low: Prediction, high: Prediction) -> Iterator[_Source]:
    for function, weight in high.profile.entries.items():
        before, after = (side.model.system.entry_passes.get(function, {}) for side in (low, high))
        gain = weight - low.profile.entries.get(function, 0.0)
        gain = max([gain, *(weight * (after.get(e, 1.0) - p) for e, p in before.items())])
        if gain > 0:
            yield _Source(gain, function, Origin(function))
            yield _Source(gain / 2, high.model.system.top_level[function], Origin(function))


def _strongest(
    sources: list[_Source], outcome: Prediction, functions: Iterable[int]
) -> Iterator[tuple[int, Origin]]:
    """For each function, the source with the likeliest path to it, or else the strongest of all."""
    ranked = sorted(sources, key=lambda source: source.strength)
    at = {source.node: source for source in ranked}
    system, weights = outcome.model.system, np.zeros(outcome.model.system.size)
    weights[list(at)] = [source.strength for source in at.values()]
    paths = PathGraph(system.size, system.callers, system.callees, system.chances)
    previous = paths.from_any(weights)[1].tolist()
    for function in functions:
        node = function
        while previous[node] >= 0:
            node = previous[node]
        source = at.get(node) or (ranked[-1] if ranked else None)
        yield function, source.origin if source else Origin(function)
