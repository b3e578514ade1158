"""Turns a document of kind "services" into Services, or says everything that is wrong with it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from reliability.reading.nesting import innermost_first
from reliability.reading.parameters import PROBABILITY, Quantity
from reliability.reading.places import Place, is_text, quoted
from reliability.reading.reader import COMMON_KEYS, Reader
from reliability.services.model import FailureTypes, Services, Step, User
from reliability.services.read_activities import ActivityReader, read_types
from reliability.services.read_structures import MAX_PARTS, StructureReader, Template

MAX_CELLS = 60_000_000

_KEYS = (*COMMON_KEYS, "stopping", "propagating", "usage", "services", "activities", "variables")


@dataclass(frozen=True)
class _Usage:
    name: str
    place: Place
    p: float | None
    does: Template | str
    uses: list[str]
    variables: Any


def read_services(document: Mapping[str, Any], reader: Reader | None = None) -> Services:
    reader = reader or Reader()
    top = reader.table(document, (), _KEYS)
    types = read_types(reader, top)
    reader.require(top, "activities", ())
    raw_activities = reader.table(top.get("activities", {}), ("activities",))
    raw_services = reader.table(top.get("services", {}), ("services",))
    for name in raw_services:
        if name in raw_activities:
            reader.complain(("services", name), "an activity has this name too.")

    structures = StructureReader(
        reader, types, {**raw_activities, **raw_services}, _declared_variables(top)
    )
    services = {n: structures.read(raw, ("services", n)) for n, raw in raw_services.items()}
    usage = _read_usage(reader, structures, top)
    binder = _Binder(reader, list(raw_activities), services, structures.variables, top)
    shares = reader.shares({(*u.place, "p"): u.p for u in usage}, ("usage",)) if usage else []
    users = tuple(binder.user(part, p) for part, p in zip(usage, shares, strict=True))
    _check_size(reader, types, list(binder.steps))

    activity_reader = ActivityReader(reader, types)
    activities = tuple(activity_reader.read(name, raw) for name, raw in raw_activities.items())
    reader.finish()
    return Services(types, activities, tuple(binder.steps), users)


def _declared_variables(top: dict[str, Any]) -> set[str]:
    users = top["usage"] if isinstance(top.get("usage"), list | tuple) else ()
    tables = [part.get("variables") for part in (top, *users) if isinstance(part, Mapping)]
    return {name for table in tables if isinstance(table, Mapping) for name in table}


def _read_usage(reader: Reader, structures: StructureReader, top: dict[str, Any]) -> list[_Usage]:
    if not reader.require(top, "usage", ()):
        return []
    usage = []
    for i, raw in enumerate(reader.items(top["usage"], ("usage",), at_least=1)):
        place = ("usage", i)
        table = reader.table(raw, place, ("name", "p", "do", "variables"))
        reader.require(table, "do", place)
        does, uses = structures.read(table.get("do", []), (*place, "do"))
        name = table.get("name", does if isinstance(does, str) else f"usage[{i}]")
        if not is_text(name):
            reader.complain((*place, "name"), f"expected a name, not {quoted(name)}.")
        p = reader.number(table["p"], (*place, "p"), PROBABILITY) if "p" in table else None
        usage.append(_Usage(str(name), place, p, does, uses, table.get("variables", {})))
    return usage


class _Binder:
    """Fills in each user's variables. Equal steps are made once, so users share their results."""

    def __init__(
        self,
        reader: Reader,
        activities: list[str],
        services: dict[str, tuple[Template | str, list[str]]],
        variables: dict[str, Quantity],
        top: dict[str, Any],
    ) -> None:
        self._reader, self._services, self._variables = reader, services, variables
        self._activities = {name: number for number, name in enumerate(activities)}
        uses = {name: used for name, (_, used) in services.items()}
        self._order = innermost_first(reader, uses, "services", "service")
        self._defaults = self._values(top.get("variables", {}), ("variables",))
        self._bound = 0
        self.steps: dict[Step, int] = {}
        for template, _ in services.values():  # so that a service that no one uses is checked too
            self._check_branches(template)

    def user(self, usage: _Usage, p: float) -> User:
        values = self._defaults | self._values(usage.variables, (*usage.place, "variables"))
        needed = set(usage.uses)
        for name in reversed(self._order):
            needed.update(self._services[name][1] if name in needed else ())
        bound: dict[str, int] = {}
        for name in self._order:
            if name in needed:
                bound[name] = self._bind(self._services[name][0], usage, values, bound)
        return User(usage.name, p, self._bind(usage.does, usage, values, bound), bound)

    def _values(self, raw: Any, place: Place) -> dict[str, float]:
        return {
            name: self._reader.number(value, (*place, name), self._variables[name])
            for name, value in self._reader.table(raw, place).items()
            if self._reader.known(name, self._variables, (*place, name), "variable")
        }

    def _check_branches(self, template: Template | str) -> None:
        if isinstance(template, Template):
            plain = [number for number in template.numbers if not isinstance(number, str)]
            if template.structure == "branch" and len(plain) == len(template.numbers):
                self._shares(template, plain)
            for part in template.parts:
                self._check_branches(part)

    def _shares(self, branch: Template, numbers: list[float | None]) -> list[float]:
        given = {(*branch.place, i, "p"): number for i, number in enumerate(numbers)}
        return self._reader.shares(given, branch.place) if given else []

    def _bind(
        self, part: Template | str, usage: _Usage, values: dict[str, float], bound: dict[str, int]
    ) -> int:
        self._bound += 1
        if self._bound > 5 * MAX_PARTS:
            self._reader.complain(
                ("usage",), f"users x parts is above {5 * MAX_PARTS:,}, the limit."
            )
            self._reader.finish()
        if isinstance(part, str) and part in self._services:
            return bound.get(part, 0)  # missing only in a cycle, which is reported already
        if isinstance(part, str):
            return self._add(Step("activity", (self._activities[part],)))
        numbers = [
            self._value(n, part.place, usage, values) if isinstance(n, str) else n
            for n in part.numbers
        ]
        known = self._shares(part, numbers) if part.structure == "branch" else numbers
        parts = tuple(self._bind(inner, usage, values, bound) for inner in part.parts)
        return self._add(Step(part.structure, parts, tuple(n or 0.0 for n in known), part.handled))

    def _value(self, name: str, place: Place, usage: _Usage, values: dict[str, float]) -> float:
        if name not in values:
            self._reader.complain(
                place,
                f"the variable {quoted(name)} has no value for the user {quoted(usage.name)}. "
                'Give it in "variables", or write a number without quotes.',
            )
        return values.get(name, math.nan)

    def _add(self, step: Step) -> int:
        return self.steps.setdefault(step, len(self.steps))


def _check_size(reader: Reader, types: FailureTypes, steps: list[Step]) -> None:
    """The solver keeps a matrix for each part of a structure, and for each doubling of a count."""
    matrices = sum(
        2 * math.log2(step.numbers[0] + 2)
        if step.structure in ("loop", "retry")
        else len(step.parts)
        for step in steps
    )
    if (cells := matrices * types.inputs * types.outcomes) > MAX_CELLS:
        reader.complain(
            ("propagating",),
            f"{len(types.propagating)} types over {matrices:,.0f} parts need {cells:,.0f} numbers; "
            f"the limit is {MAX_CELLS:,}. Merge some types.",
        )
        reader.finish()
