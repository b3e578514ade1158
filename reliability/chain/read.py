"""Turns a document of kind "chain" into a Chain, or says everything that is wrong with it."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from reliability.chain.model import END, Chain, Group, Transitions
from reliability.reading.components import (
    RELIABILITY_KEYS,
    component_table,
    read_reliability,
    read_start,
)
from reliability.reading.nesting import innermost_first
from reliability.reading.parameters import (
    AMOUNT,
    HORIZON,
    POSITIVE,
    PROBABILITY,
    RELIABILITY,
    Quantity,
)
from reliability.reading.places import Place
from reliability.reading.reader import COMMON_KEYS, Reader

MAX_STATES = 1_000_000

_KEYS = (*COMMON_KEYS, "start", "components", "groups", "transitions", "counts", "paths", "horizon")
_TIMED_KEYS = ("time", "service_rate", "failure_rate", "growth")
_COMPONENT_KEYS = (*RELIABILITY_KEYS, *_TIMED_KEYS)
_STYLES = ("parallel", "backup")

_Figures = tuple[float, float, float, float, float]  # reliability, time, rate, growth's a and b
_Edge = tuple[int, int, float, bool, float, float]  # the fields of Transitions


def read_chain(document: Mapping[str, Any], reader: Reader | None = None) -> Chain:
    """
    >>> read_chain({"start": "A", "components": {"A": {"reliability": 0.9}}}).names
    ('A',)
    """
    reader = reader or Reader()
    top = reader.table(document, (), _KEYS)
    reader.require(top, "components", ())
    components = reader.table(top.get("components", {}), ("components",))
    groups = reader.table(top.get("groups", {}), ("groups",))
    index = _number_states(reader, components, groups)
    if top.get("components") == {}:
        reader.complain(("components",), "the table is empty.")
    start = read_start(reader, top, index)
    figures = [_read_component(reader, name, raw) for name, raw in components.items()]
    grouped = _read_groups(reader, groups, index, figures)
    edges = _read_rows(reader, top, index)
    paths = _read_paths(reader, top.get("paths", []), index, edges)
    horizon = reader.number(top["horizon"], ("horizon",), HORIZON) if "horizon" in top else None
    reader.finish()
    reliability, time, rate, growth_a, growth_b = np.array(figures).T
    return Chain(
        names=tuple(index),
        start=np.array([start.get(name, 0.0) for name in index]),
        transitions=Transitions(*(np.array(column) for column in zip(*edges, strict=True))),
        reliability=reliability,
        time=time,
        failure_rate=rate,
        growth_a=growth_a,
        growth_b=growth_b,
        groups=grouped,
        paths=paths,
        horizon=horizon,
    )


def _number_states(
    reader: Reader, components: dict[str, Any], groups: dict[str, Any]
) -> dict[str, int]:
    if (count := len(components) + len(groups)) > MAX_STATES:
        reader.complain(("components",), f"{count:,} states; the limit is {MAX_STATES:,}.")
        reader.finish()
    for section, names in (("components", components), ("groups", groups)):
        if END in names:
            reader.complain((section, END), "END stands for the end of a run; use another name.")
    for name in [name for name in groups if name in components]:
        reader.complain(("groups", name), "a component has this name too.")
        del groups[name]
    return {name: state for state, name in enumerate([*components, *groups])}


def _read_component(reader: Reader, name: str, raw: Any) -> _Figures:
    place, before = ("components", name), reader.problem_count
    table = component_table(reader, raw, place, _COMPONENT_KEYS)
    reliability = read_reliability(reader, table, place)
    timed = _read_timed(reader, table, place)
    has_data = reliability is not None or table.keys() & {"failure_rate", "growth"}
    if not has_data and reader.problem_count == before:
        reader.complain(place, 'give its "reliability", "healing", "failure_rate" or "growth".')
    return (math.nan if reliability is None else reliability, *timed)


def _read_timed(
    reader: Reader, table: dict[str, Any], place: Place
) -> tuple[float, float, float, float]:
    def given(holder: dict[str, Any], at: Place, key: str, quantity: Quantity) -> float:
        return reader.number(holder[key], (*at, key), quantity) if key in holder else math.nan

    if "time" in table and "service_rate" in table:
        reader.complain(place, 'give "time" or "service_rate", its inverse, but not both.')
    time = given(table, place, "time", POSITIVE)
    if "service_rate" in table:
        time = 1 / given(table, place, "service_rate", POSITIVE)
    growth, at = {}, (*place, "growth")
    if "growth" in table:
        growth = reader.table(table["growth"], at, ("a", "b"))
        reader.require(growth, "a", at)
        reader.require(growth, "b", at)
    rate = given(table, place, "failure_rate", AMOUNT)
    return time, rate, given(growth, at, "a", AMOUNT), given(growth, at, "b", AMOUNT)


def _read_groups(
    reader: Reader, raw_groups: dict[str, Any], index: dict[str, int], figures: list[_Figures]
) -> tuple[Group, ...]:
    """Also appends each group's own figures."""
    groups, contents = {}, {}
    for name, raw in raw_groups.items():
        place = ("groups", name)
        table = reader.table(raw, place, (*_STYLES, *_TIMED_KEYS))
        figures.append((math.nan, *_read_timed(reader, table, place)))
        styles = [style for style in _STYLES if style in table]
        if len(styles) != 1:
            reader.complain(place, 'give its members as either "parallel" or "backup".')
            continue
        at = (*place, styles[0])
        listed = reader.items(table[styles[0]], at, at_least=1)
        contents[name] = [
            m for i, m in enumerate(listed) if reader.known(m, index, (*at, i), "component")
        ]
        members = tuple(index[member] for member in contents[name])
        groups[name] = Group(index[name], "parallel" if "parallel" in table else "backup", members)
    return tuple(groups[name] for name in innermost_first(reader, contents, "groups", "group"))


def _read_rows(reader: Reader, top: dict[str, Any], index: dict[str, int]) -> list[_Edge]:
    targets = {END: len(index), **index}
    rows: dict[str, list[_Edge]] = {}
    for section in ("transitions", "counts"):
        for name, raw in reader.table(top.get(section, {}), (section,)).items():
            reader.known(name, index, (section, name), "component")
            if name in rows:
                reader.complain((section, name), 'it has a row in "transitions" too.')
            rows[name] = _read_row(reader, raw, (section, name), index.get(name, 0), targets)
    edges: list[_Edge] = []
    for name, state in index.items():
        edges += rows.get(name) or [(state, len(index), 1.0, False, 1.0, math.nan)]
    return edges


def _read_row(
    reader: Reader, raw: Any, place: Place, source: int, targets: dict[str, int]
) -> list[_Edge]:
    counted = place[0] == "counts"
    key, quantity = ("count", AMOUNT) if counted else ("p", PROBABILITY)
    given: dict[Place, float] = {}
    ends = []
    for name, value in reader.table(raw, place).items():
        at = (*place, name)
        reader.known(name, targets, at, "component")
        link, call = 1.0, False
        if isinstance(value, dict) and not value.keys() & {"low", "high"}:
            table = reader.table(value, at, (key, "link", "call"))
            value = table[key] if reader.require(table, key, at) else math.nan
            link = table.get("link", link)
            call = reader.flag(table.get("call", False), (*at, "call"))
            if call and name == END:
                reader.complain(at, "END cannot be called.")
            given[(*at, key)] = (
                reader.number(value, (*at, key), quantity) if key in table else value
            )
        else:
            given[at] = reader.number(value, at, quantity)
        ends.append((targets.get(name, 0), reader.number(link, (*at, "link"), RELIABILITY), call))
    if not given:
        return []
    counts = list(given.values()) if counted else [math.nan] * len(given)
    shares = _count_shares(reader, counts, place) if counted else reader.shares(given, place)
    return [(source, *end, p, n) for end, p, n in zip(ends, shares, counts, strict=True)]


def _count_shares(reader: Reader, counts: list[float], place: Place) -> list[float]:
    if (total := math.fsum(counts)) == 0:
        reader.complain(place, "all counts are 0. Leave the row out to end the run here.")
    return [count / (total or 1) for count in counts]


def _read_paths(
    reader: Reader, raw: Any, index: dict[str, int], edges: list[_Edge]
) -> tuple[tuple[int, ...], ...]:
    listed = reader.items(raw, ("paths",))
    steps = {edge[:2] for edge in edges} if listed else set()
    paths = []
    for i, raw_path in enumerate(listed):
        names = reader.items(raw_path, ("paths", i), at_least=1)
        known = [reader.known(n, index, ("paths", i, j), "component") for j, n in enumerate(names)]
        if not all(known):
            continue
        for here, there in pairwise(names):
            if (index[here], index[there]) not in steps:
                reader.complain(("paths", i), f"there is no transition from {here} to {there}.")
        paths.append(tuple(index[name] for name in names))
    return tuple(paths)
