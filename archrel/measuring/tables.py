"""Reading the tables of a spec, with errors that say where the fault is."""

import difflib
import math
from collections.abc import Collection, Mapping
from typing import Any

from archrel.errors import ArchrelError


class Table:
    def __init__(self, content: object, place: str, keys: Collection[str] | None = None) -> None:
        self.place = place
        if not isinstance(content, dict):
            raise self.error(f"expected a table, not {content!r}")
        self.content: Mapping[str, Any] = content
        for key in content:
            if keys is not None and key not in keys:
                close = difflib.get_close_matches(key, keys, n=1)
                hint = f"Did you mean `{close[0]}`?" if close else f"Known: {', '.join(keys)}."
                raise ArchrelError(f"{place}: unknown key `{key}`. {hint}")

    def __contains__(self, key: str) -> bool:
        return key in self.content

    def error(self, fault: str) -> ArchrelError:
        return ArchrelError(f"{self.place}: {fault}. See docs/measure.md.")

    def table(self, key: str, keys: Collection[str] | None = None) -> "Table":
        return Table(self.content.get(key, {}), f"{self.place}, {key}", keys)

    def required(self, key: str) -> Any:
        if key not in self.content:
            raise self.error(f"`{key}` is missing")
        return self.content[key]

    def text(self, key: str) -> str:
        value = self.required(key)
        if not isinstance(value, str) or not value or "\0" in value:
            raise self.error(f"`{key}` must be a string with something in it, not {value!r}")
        return value

    def texts(self, key: str) -> tuple[str, ...]:
        value = self.content.get(key, [])
        values = value if isinstance(value, list) else [value]
        if not all(isinstance(item, str) for item in values):
            raise self.error(f"`{key}` must be a list of strings, not {value!r}")
        return tuple(values)

    def number(self, key: str) -> int | float:
        value = self.required(key)
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if not is_number or not -math.inf < value < math.inf:
            raise self.error(f"`{key}` must be a finite number, not {value!r}")
        return value  # type: ignore[no-any-return]

    def positive(self, key: str, at_most: float) -> float:
        value = self.number(key)
        if not 0 < value <= at_most:
            raise self.error(f"`{key}` must be above 0 and at most {at_most:,}, not {value!r}")
        return value

    def whole(self, key: str, least: int, at_most: int) -> int:
        value = self.required(key)
        if type(value) is not int or not least <= value <= at_most:
            raise self.error(
                f"`{key}` must be a whole number from {least} to {at_most:,}, not {value!r}"
            )
        return value
