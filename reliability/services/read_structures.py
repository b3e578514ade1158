"""Reads what services and users do, before each user's own numbers are filled in."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from reliability.reading.parameters import COUNT, PROBABILITY, Quantity
from reliability.reading.places import Place, quoted, suggestion
from reliability.reading.reader import Reader
from reliability.reading.written import fraction
from reliability.services.model import FailureTypes, Structure

MAX_NESTING = 100
MAX_PARTS = 200_000

_KEYS = {
    "branch": ("branch",),
    "loop": ("loop", "do"),
    "parallel": ("parallel",),
    "retry": ("retry", "on", "do"),
    "try": ("try", "catch"),
}


@dataclass(frozen=True)
class Template:
    """A step in which a part may be a name, and a number a variable's name or left open."""

    structure: Structure
    place: Place
    parts: tuple["Template | str", ...] = ()
    numbers: tuple[float | str | None, ...] = ()
    handled: tuple[tuple[int, ...], ...] = ()


class StructureReader:
    def __init__(
        self, reader: Reader, types: FailureTypes, names: Collection[str], declared: Collection[str]
    ) -> None:
        """A `declared` variable stays one even if its name reads as a fraction."""
        self._declared = declared
        self._reader, self._types, self._names = reader, types, names
        self._stopping = {name: types.inputs + i for i, name in enumerate(types.stopping)}
        self._part_count = 0
        self._used: list[str] = []
        self.variables: dict[str, Quantity] = {}

    def read(self, raw: Any, place: Place) -> tuple[Template | str, list[str]]:
        """The structure, and the names that it uses."""
        self._used = []
        return self._part(raw, place, 0), self._used

    def _part(self, raw: Any, place: Place, depth: int) -> Template | str:
        reader = self._reader
        self._check_limits(place, depth)
        if isinstance(raw, list | tuple):
            return Template("sequence", place, self._parts(raw, place, depth))
        if not isinstance(raw, Mapping):
            if reader.known(raw, self._names, place, "activity or service"):
                self._used.append(raw)
                return str(raw)
        elif len(kinds := [key for key in _KEYS if key in raw]) == 1:
            return self._structure(
                kinds[0], reader.table(raw, place, _KEYS[kinds[0]]), place, depth
            )
        else:
            strangers = [str(key) for key in raw if key not in ("do", "on", "catch", *_KEYS)]
            hint = suggestion(strangers[0], _KEYS) if strangers else ""
            reader.complain(place, f"a structure has one of the keys {', '.join(_KEYS)}.{hint}")
        return Template("sequence", place)

    def _check_limits(self, place: Place, depth: int) -> None:
        self._part_count += 1
        if depth > MAX_NESTING:
            self._reader.complain(
                place[:2], f"structures nest deeper than the limit, {MAX_NESTING}."
            )
            self._reader.finish()
        if self._part_count > MAX_PARTS:
            self._reader.complain(place[:1], f"there are more parts than the limit, {MAX_PARTS:,}.")
            self._reader.finish()

    def _parts(self, raw: Any, place: Place, depth: int) -> tuple[Template | str, ...]:
        items = self._reader.items(raw, place)
        return tuple(self._part(item, (*place, i), depth + 1) for i, item in enumerate(items))

    def _structure(self, kind: str, table: dict[str, Any], place: Place, depth: int) -> Template:
        at = (*place, kind)
        if kind == "parallel":
            return Template("parallel", place, self._parts(table[kind], at, depth))
        if kind == "branch":
            arms = self._arms(table[kind], at, "p")
            parts = tuple(self._body(arm, where, depth) for arm, where in arms)
            shares = tuple(
                self._number(arm["p"], (*where, "p"), PROBABILITY) if "p" in arm else None
                for arm, where in arms
            )
            return Template("branch", at, parts, shares)
        if kind == "try":
            first = self._part(table[kind], at, depth + 1)
            has_handlers = self._reader.require(table, "catch", place)
            arms = self._arms(table["catch"], (*place, "catch"), "on") if has_handlers else []
            parts = (first, *(self._body(arm, where, depth) for arm, where in arms))
            return Template("try", place, parts, (), tuple(self._handled(*arm) for arm in arms))
        count, body = self._number(table[kind], at, COUNT), self._body(table, place, depth)
        if kind == "loop":
            return Template("loop", at, (body,), (count,))
        return Template("retry", at, (body,), (count,), (self._handled(table, place),))

    def _arms(self, raw: Any, place: Place, key: str) -> list[tuple[dict[str, Any], Place]]:
        return [
            (self._reader.table(item, (*place, i), (key, "do")), (*place, i))
            for i, item in enumerate(self._reader.items(raw, place, at_least=1))
        ]

    def _body(self, table: dict[str, Any], place: Place, depth: int) -> Template | str:
        self._reader.require(table, "do", place)
        return self._part(table.get("do", []), (*place, "do"), depth + 1)

    def _number(self, raw: Any, place: Place, quantity: Quantity) -> float | str:
        if not isinstance(raw, str) or (fraction(raw) is not None and raw not in self._declared):
            return self._reader.number(raw, place, quantity)
        if self.variables.setdefault(raw, quantity) != quantity:
            self._reader.complain(place, f"{quoted(raw)} is both a count and a probability.")
        return raw

    def _handled(self, table: dict[str, Any], place: Place) -> tuple[int, ...]:
        """With no `on`, every stopping failure is handled."""
        if "on" not in table:
            return tuple(self._stopping.values())
        handled = set()
        names = [table["on"]] if isinstance(table["on"], str) else table["on"]
        for i, name in enumerate(self._reader.items(names, (*place, "on"))):
            if name in self._types.propagating:
                cause = f"{quoted(name)} propagates unnoticed; only a stopping type can be handled."
                self._reader.complain((*place, "on", i), cause)
            elif self._reader.known(name, self._stopping, (*place, "on", i), "stopping type"):
                handled.add(self._stopping[name])
        return tuple(sorted(handled))
