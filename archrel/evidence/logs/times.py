"""The times that logs give, in seconds since 1970. One without a zone is taken as UTC."""

import math
import re
from datetime import UTC, datetime
from functools import lru_cache

_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905
_MONTH = "|".join(_MONTHS)
_CLOCK = r"(?P<clock>\d\d:\d\d:\d\d)(?:[.,](?P<fraction>\d+))?(?: ?(?P<half>[AP])M\b)?"
_ZONE = r"(?: ?(?P<zone>[+-]\d\d:?\d\d)\b)?"
_FORMS = tuple(
    re.compile(form)
    for form in (
        rf"(?P<year>\d{{4}})[-/](?P<month>\d\d)[-/](?P<day>\d\d)[T ]{_CLOCK}{_ZONE}",
        rf"(?P<day>\d\d)[/ -](?P<month>{_MONTH})[/ -](?P<year>\d{{4}})[: ]{_CLOCK}{_ZONE}",
        rf"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{{4}}),?[T ]{_CLOCK}{_ZONE}",
        rf"(?P<month>{_MONTH}) +(?P<day>\d\d?) {_CLOCK}(?: (?P<year>\d{{4}})\b)?{_ZONE}",
    )
)
_EITHER_ORDER = re.compile(r"\b\d\d?[/-]\d\d?[/-](?:\d\d){1,2},?[T ]\d\d?:\d\d")
_START_OF_LINE = 120
"""Further on, a date is more likely part of the message."""
_LEAP_YEAR = 1972
LAST_YEARLESS = datetime(1990, 1, 1, tzinfo=UTC).timestamp()
"""Syslog gives no year, so its times are put in the years before this."""
_LATEST = datetime(2200, 1, 1, tzinfo=UTC).timestamp()


class Clock:
    """Reads the times of one log, in its order."""

    def __init__(self) -> None:
        self._year, self._month = _LEAP_YEAR, 1
        self.has_skipped_dates = False
        """It met one such as 03/04/2024, which a single line does not let us read for sure."""

    def in_line(self, line: str) -> float | None:
        if line.count(":") < 2:
            return None
        for form in _FORMS:
            if found := form.search(line, 0, _START_OF_LINE):
                return self._seconds(found)
        self.has_skipped_dates |= bool(_EITHER_ORDER.search(line, 0, _START_OF_LINE))
        return None

    def in_field(self, value: object) -> float | None:
        """A number counts seconds, or thousandths, millionths or billionths of them."""
        if not isinstance(value, str | int | float):
            return None
        try:
            number = float(value)
        except (ValueError, OverflowError):
            return self.in_line(value) if isinstance(value, str) else None
        scaled = (number / 1000**power for power in range(4)) if math.isfinite(number) else ()
        return next((time for time in scaled if LAST_YEARLESS < time < _LATEST), None)

    def _seconds(self, found: re.Match[str]) -> float | None:
        name, year = found["month"], found["year"]
        month = int(name) if name.isdigit() else _MONTHS.index(name) + 1
        if year is None:
            self._year += month < self._month - 6
            self._month = month
        day = _midnight(int(year or self._year), month, int(found["day"]), found["zone"] or "Z")
        hours, minutes, seconds = map(int, found["clock"].split(":"))
        if found["half"]:
            hours = hours % 12 + 12 * (found["half"] == "P")
        fraction = float(f"0.{found['fraction'] or 0}")
        return None if day is None else day + 3600 * hours + 60 * minutes + seconds + fraction


@lru_cache(maxsize=64)
def _midnight(year: int, month: int, day: int, zone: str) -> float | None:
    try:
        return datetime.fromisoformat(f"{year:04}-{month:02}-{day:02}T00:00{zone}").timestamp()
    except (ValueError, OverflowError):
        return None
