"""Turns the times of a history, numbers or dates, into time since the observation began."""

import math
from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime, time
from typing import Any

import numpy as np

from reliability.arrays import Floats
from reliability.reading.parameters import Quantity
from reliability.reading.places import Place, is_text, quoted
from reliability.reading.reader import Reader

SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400, "week": 7 * 86400}
TIME = Quantity("a time from 0 to 1e30", 0, 1e30)
SHORTEST = 1e-30


def as_moment(raw: Any) -> datetime | None:
    """A date of TOML, or one in ISO 8601 as JSON has to write it."""
    if isinstance(raw, str) and raw[4:5] == "-":
        try:
            return datetime.fromisoformat(raw)
        except ValueError:
            return None
    if isinstance(raw, datetime):
        return raw
    return datetime.combine(raw, time()) if isinstance(raw, date) else None


class Clock:
    """`since` is None if dates are given and the file does not say when observation began."""

    def __init__(self, reader: Reader, top: Mapping[str, Any], marks: Sequence[Any]) -> None:
        """`marks` are the history's own times, which show whether it is dated."""
        self._reader, self._top = reader, top
        self.is_dated = any(map(as_moment, (*marks[:1], top.get("since"))))
        self.unit = self._read_unit()
        self._dated_marks = any(map(as_moment, marks[:1]))
        self.since = None if self._dated_marks else 0.0
        if "since" in top:
            self.since = self._read(top["since"], ("since",), self.is_dated)

    def positions(self, marks: Sequence[Any], key: str) -> Floats:
        """On the clock of `since`. Numbers beside a dated `since` count from it."""
        found = np.array([self._read(m, (key, i), self._dated_marks) for i, m in enumerate(marks)])
        return found + (self.since or 0.0) if self.is_dated and not self._dated_marks else found

    def until(self, start: float, last: float) -> float:
        """The time observed, which is at least `last`. `--set` may replace it."""
        raw, place = self._top.get("until", last), ("until",)
        if self.is_dated and as_moment(raw):
            raw = max(self._read(raw, place, dated=True) - start, 0.0)
        elif "until" in self._top and not self.is_dated:
            raw = max(self._reader.plain(raw, place, TIME) - start, 0.0)
        until = self._reader.exact(raw, place, TIME)
        if until < last * (1 - 1e-9):
            self._reader.complain(
                place, f"the observation ends after {until:g}, but the data go on to {last:g}."
            )
        elif until < SHORTEST:
            self._reader.complain(place, "no time was observed. Say when the observation ended.")
        return until if until > last * (1 + 1e-9) else last

    def _read_unit(self) -> str | None:
        raw = self._top.get("unit", "day" if self.is_dated else None)
        if raw is None:
            return None
        if not is_text(raw) or not raw.strip():
            self._reader.complain(("unit",), f'expected a word such as "day", not {quoted(raw)}.')
            return None
        unit = raw.removesuffix("s") if len(raw) > 2 else raw
        if self.is_dated and not self._reader.known(unit, SECONDS, ("unit",), "unit for dates"):
            return None
        return unit

    def _read(self, raw: Any, place: Place, dated: bool) -> float:
        if not dated:
            return self._reader.plain(raw, place, TIME)
        if (moment := as_moment(raw)) is None:
            self._reader.complain(place, f"expected a date such as 2024-01-31, not {quoted(raw)}.")
            return math.nan
        # Without a zone it counts as UTC, so that the result is the same on every machine.
        seconds = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
        return seconds / SECONDS[self.unit or "day"]
