"""Checks a model's raw values one by one, and collects every problem before it gives up."""

import math
from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any

from reliability.errors import ModelError
from reliability.reading.parameters import COUNT, Evidence, Quantity, Range
from reliability.reading.places import Place, format_place, is_text, quoted, suggestion
from reliability.reading.written import fraction, misses_one_by_rounding

COMMON_KEYS = ("kind", "format_version", "name", "description")
SUM_TOLERANCE = 1.001e-6
_MOST_LISTED = 100


class Reader:
    """Every number passes through `number`, so `overrides` can replace any of them by place.

    After a problem a method returns a harmless stand-in, so that reading can go on.
    """

    def __init__(
        self,
        overrides: Mapping[Place, float] | None = None,
        *,
        listing: bool = False,
        drawn: bool = False,
    ) -> None:
        """`listing` keeps the place of every number. `drawn` overrides need not sum to 1."""
        self.overrides = overrides or {}
        self.listing = listing
        self.drawn = drawn
        self.places: dict[Place, Quantity] = {}
        self.doubts: dict[Place, Range | Evidence] = {}
        self.notes: list[str] = []
        self.numbers_read = 0
        self.problem_count = 0
        self._problems: list[str] = []

    def complain(self, place: Place, cause: str) -> None:
        problem = f"{format_place(place)}: {cause}" if place else cause
        if problem not in self._problems:
            self.problem_count += 1
            if self.problem_count <= _MOST_LISTED:
                self._problems.append(problem)

    def note(self, place: Place, text: str) -> None:
        """Something that was read in a way which the user should know of."""
        note = f"{format_place(place)}: {text}" if place else text
        if len(self.notes) >= _MOST_LISTED:
            self.notes[_MOST_LISTED:] = ["Further notes are left out."]
        elif note not in self.notes:
            self.notes.append(note)

    def finish(self) -> None:
        """Raise one error that lists all the problems."""
        if self.problem_count == 1:
            raise ModelError(self._problems[0])
        if self.problem_count:
            unlisted = self.problem_count - len(self._problems)
            lines = self._problems + [f"... and {unlisted:,} more."] * bool(unlisted)
            raise ModelError("\n  ".join([f"{self.problem_count:,} problems:", *lines]))

    def table(self, raw: Any, place: Place, keys: Collection[str] | None = None) -> dict[str, Any]:
        if not isinstance(raw, Mapping):
            self.complain(place, f"expected a table, not {quoted(raw)}.")
            return {}
        table = {}
        for key, value in raw.items():
            if not isinstance(key, str):
                self.complain(place, f"the key {quoted(key)} must be text.")
            elif not key.isascii() and not is_text(key):
                self.complain(place, f"the key {key!a} is not valid Unicode.")
            elif keys is None or self.known(key, keys, (*place, key), "key"):
                table[key] = value
        return table

    def items(self, raw: Any, place: Place, at_least: int = 0) -> list[Any]:
        if not isinstance(raw, list | tuple):
            self.complain(place, f"expected a list, not {quoted(raw)}.")
            return []
        if len(raw) < at_least:
            self.complain(place, "the list is empty.")
        return list(raw)

    def require(self, table: Mapping[str, Any], key: str, place: Place) -> bool:
        if key not in table:
            self.complain(place, f"{quoted(key)} is missing.")
        return key in table

    def known(self, name: Any, names: Collection[str], place: Place, what: str) -> bool:
        if not isinstance(name, str):
            self.complain(place, f"expected a name, not {quoted(name)}.")
            return False
        if name in names:
            return True
        hint = suggestion(name, names) if self.problem_count < _MOST_LISTED else ""
        self.complain(place, f"unknown {what} {quoted(name)}.{hint}")
        return False

    def flag(self, raw: Any, place: Place) -> bool:
        if not isinstance(raw, bool):
            self.complain(place, f"expected true or false, not {quoted(raw)}.")
        return raw is True

    def number(self, raw: Any, place: Place, quantity: Quantity) -> float:
        """A plain number, the middle of a range, or the share that counts give. NaN if bad."""
        self.numbers_read += 1
        if self.listing:
            self.places[place] = quantity
        if self.overrides and place in self.overrides:
            raw = self.overrides[place]
        if type(raw) is float and quantity.low <= raw <= quantity.high and not quantity.whole:
            return raw
        if isinstance(raw, dict | list | tuple):
            return self._uncertain(raw, place, quantity)
        return self.plain(raw, place, quantity)

    def exact(self, raw: Any, place: Place, quantity: Quantity) -> float:
        """A number that can be replaced, but not uncertain."""
        read = self.plain if isinstance(raw, dict | list | tuple) else self.number
        return read(raw, place, quantity)

    def shares(self, given: Mapping[Place, float | None], place: Place) -> list[float]:
        """Probabilities that sum to exactly 1. Those that are None share what the others leave.

        One that was set keeps its value, and the others make room in proportion.
        """
        values = [value or 0.0 for value in given.values()]
        total = math.fsum(values)
        if math.isnan(total):
            return values
        if (open_count := sum(value is None for value in given.values())) and total <= 1:
            return [(1 - total) / open_count if v is None else v for v in given.values()]
        if self.overrides:
            values = _make_room(values, [at in self.overrides for at in given])
            total = math.fsum(values)
        if abs(total - 1) > SUM_TOLERANCE and not (self.drawn and total > 0):
            miss = f"the probabilities sum to {total:.10g}, not 1."
            if not misses_one_by_rounding(values):
                self.complain(place, miss)
                return values
            self.note(place, f"{miss} Rounding explains that, so they are scaled to 1.")
        return [value / total for value in values]

    def plain(self, raw: Any, place: Place, quantity: Quantity) -> float:
        """A number that can be neither uncertain nor replaced."""
        if isinstance(raw, str) and (value := fraction(raw)) is not None:
            raw = value
        is_number = type(raw) is float or (isinstance(raw, Real) and not isinstance(raw, bool))
        in_range = is_number and quantity.low <= raw <= quantity.high
        if in_range and not (quantity.whole and raw != int(raw)):
            return float(raw)
        found = "NaN" if is_number and raw != raw else quoted(raw)
        self.complain(place, f"expected {quantity.description}, not {found}.")
        return math.nan

    def _uncertain(self, raw: Any, place: Place, quantity: Quantity) -> float:
        if isinstance(raw, dict) and quantity.counted and raw.keys() & {"runs", "failures"}:
            return self._evidence(raw, place, quantity)
        if isinstance(raw, dict):
            raw = self.table(raw, place, ("low", "high"))
            raw = [raw[key] for key in ("low", "high") if key in raw]
        if len(raw) != 2:
            self.complain(place, f"expected {quantity.description}, or a range [low, high].")
            return math.nan
        low, high = (self.plain(end, place, quantity) for end in raw)
        if math.isinf(high):
            self.complain(place, "a range cannot be infinite.")
        if low > high:
            self.complain(place, f"the range starts at {low:g}, above its end {high:g}.")
        self.doubts[place] = Range(low, high, quantity.whole)
        return (low + high) // 2 if quantity.whole else (low + high) / 2

    def _evidence(self, raw: Any, place: Place, quantity: Quantity) -> float:
        table = self.table(raw, place, ("runs", "failures"))
        runs, failures = (
            self.number(table[key], (*place, key), COUNT)
            if self.require(table, key, place)
            else math.nan
            for key in ("runs", "failures")
        )
        if runs == 0 or failures > runs:
            self.complain(place, f"{failures:g} failures in {runs:g} runs give no probability.")
            return math.nan
        hits = failures if quantity.counted == "failures" else runs - failures
        self.doubts[place] = Evidence(hits, runs)
        return hits / runs


def _make_room(values: list[float], held: list[bool]) -> list[float]:
    taken = math.fsum(value for value, is_held in zip(values, held, strict=True) if is_held)
    free = math.fsum(value for value, is_held in zip(values, held, strict=True) if not is_held)
    if not any(held) or taken > 1 + SUM_TOLERANCE:
        return values
    room = max(1 - taken, 0)
    return [
        value if is_held else room * (value / free if free > 0 else 1 / held.count(False))
        for value, is_held in zip(values, held, strict=True)
    ]
