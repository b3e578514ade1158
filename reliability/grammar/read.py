"""Turns a document of kind "grammar" into a Grammar, or says everything that is wrong with it."""

import math
from collections.abc import Mapping
from typing import Any

from reliability.grammar.model import Alternative, Grammar
from reliability.reading.components import (
    RELIABILITY_KEYS,
    component_table,
    read_reliability,
    read_start,
)
from reliability.reading.parameters import COUNT, PROBABILITY, RELIABILITY
from reliability.reading.places import Place
from reliability.reading.reader import COMMON_KEYS, Reader

MAX_COMPONENTS = 20_000

_LEAF = (Alternative(1.0, 1.0, ()),)


def read_grammar(document: Mapping[str, Any], reader: Reader | None = None) -> Grammar:
    reader = reader or Reader()
    top = reader.table(document, (), (*COMMON_KEYS, "start", "components", "rules"))
    reader.require(top, "components", ())
    components = reader.table(top.get("components", {}), ("components",))
    if len(components) > MAX_COMPONENTS:
        cause = f"{len(components):,} components; the limit is {MAX_COMPONENTS:,}."
        reader.complain(("components",), cause)
        reader.finish()
    rules = _RuleReader(reader, list(components))
    start = read_start(reader, top, rules.index)
    reliability = [_read_component(reader, name, raw) for name, raw in components.items()]
    for name, raw in reader.table(top.get("rules", {}), ("rules",)).items():
        rules.read(name, raw)
    reader.finish()
    return Grammar(
        names=tuple(rules.names),
        component_count=len(components),
        start={rules.index[name]: p for name, p in start.items() if p},
        reliability=(*reliability, *[1.0] * (len(rules.names) - len(components))),
        rules=tuple(rules.rules),
    )


def _read_component(reader: Reader, name: str, raw: Any) -> float:
    place, before = ("components", name), reader.problem_count
    table = component_table(reader, raw, place, RELIABILITY_KEYS)
    reliability = read_reliability(reader, table, place)
    if reliability is None and reader.problem_count == before:
        reader.complain(place, 'give its "reliability" or "healing".')
    return math.nan if reliability is None else reliability


class _RuleReader:
    def __init__(self, reader: Reader, names: list[str]) -> None:
        self.reader, self.names = reader, names
        self.index = {name: symbol for symbol, name in enumerate(names)}
        self.rules: list[tuple[Alternative, ...]] = [_LEAF] * len(names)

    def read(self, name: str, raw: Any) -> None:
        reader, place = self.reader, ("rules", name)
        known = reader.known(name, self.index, place, "component")
        given: dict[Place, float | None] = {}
        bodies = []
        for i, item in enumerate(reader.items(raw, place)):
            at = (*place, i)
            table = reader.table(item, at, ("p", "calls", "link"))
            given[(*at, "p")] = (
                reader.number(table["p"], (*at, "p"), PROBABILITY) if "p" in table else None
            )
            listed = reader.items(table.get("calls", []), (*at, "calls"))
            calls = [self._call(call, (*at, "calls", j)) for j, call in enumerate(listed)]
            link = reader.number(table.get("link", 1.0), (*at, "link"), RELIABILITY)
            bodies.append((link, tuple(call for call in calls if call[1])))
        if bodies:
            pairs = zip(reader.shares(given, place), bodies, strict=True)
            if known:
                self.rules[self.index[name]] = tuple(Alternative(p, *b) for p, b in pairs if p)

    def _call(self, raw: Any, place: Place) -> tuple[int, int]:
        """A name, `{call, times}` for a fixed count, or `{call, repeat}` for a geometric one."""
        reader = self.reader
        if not isinstance(raw, Mapping):
            return (
                (self.index[raw], 1)
                if reader.known(raw, self.index, place, "component")
                else (0, 0)
            )
        table = reader.table(raw, place, ("call", "times", "repeat"))
        if "times" in table and "repeat" in table:
            reader.complain(place, 'give "times" or "repeat", not both.')
        known = reader.require(table, "call", place) and reader.known(
            table["call"], self.index, (*place, "call"), "component"
        )
        callee = self.index[table["call"]] if known else 0
        if "repeat" not in table:
            times = reader.number(table.get("times", 1), (*place, "times"), COUNT)
            return callee, 0 if math.isnan(times) else int(times)
        again = reader.number(table["repeat"], (*place, "repeat"), PROBABILITY)
        helper = len(self.names)
        choices = (
            Alternative(again, 1.0, ((callee, 1), (helper, 1))),
            Alternative(1 - again, 1.0, ()),
        )
        self.names.append(f"{table.get('call')} repeated")
        self.rules.append(tuple(choice for choice in choices if choice.p))
        return helper, 1
