"""Whether a result is in its range, and how far it is from the oracle's."""

import math
import numbers
import re
import reprlib
from collections.abc import Mapping
from typing import Any

_shortener = reprlib.Repr()
_shortener.maxstring = _shortener.maxother = 80


def show(value: object) -> str:
    try:
        return without_addresses(_shortener.repr(value))
    except Exception:
        return f"a {type(value).__name__}"


def without_addresses(text: str) -> str:
    return re.sub(r" at 0x[0-9a-fA-F]+", "", text)


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value  # an array


def is_within(value: Any, low: float, high: float) -> bool:
    """Of a number, or of each number in a collection."""
    value = _plain(value)
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, (list, tuple, set, frozenset)):
        return all(is_within(item, low, high) for item in value)
    try:
        return bool(low <= value <= high)
    except Exception:
        return False


def discrepancy(actual: Any, expected: Any) -> float:
    """The distance between numbers, the largest one within collections, and else 0 or infinity."""
    actual, expected = _plain(actual), _plain(expected)
    try:
        if actual == expected:
            return 0.0
        if isinstance(actual, numbers.Number) and isinstance(expected, numbers.Number):
            return _distance(actual, expected)
        pair = (actual, expected)
        if all(isinstance(value, Mapping) for value in pair) and set(actual) == set(expected):
            return max((discrepancy(actual[key], expected[key]) for key in actual), default=0.0)
        if all(isinstance(value, (list, tuple)) for value in pair) and len(actual) == len(expected):
            return max(map(discrepancy, actual, expected), default=0.0)
    except Exception:
        return math.inf
    return math.inf


def _distance(actual: Any, expected: Any) -> float:
    if actual != actual or expected != expected:  # not a number
        return 0.0 if actual != actual and expected != expected else math.inf
    try:
        return float(abs(actual - expected))
    except TypeError:  # a Decimal and a float
        return abs(float(actual) - float(expected))
