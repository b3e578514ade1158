"""Numbers as people type them: fractions, and decimals that were rounded."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

_FRACTION = re.compile(r"\s*(\d{1,30}(?:\.\d{1,30})?)\s*/\s*(\d{1,30}(?:\.\d{1,30})?)\s*")
_FEWEST_DECIMALS, _MOST_DECIMALS = 2, 8
_LARGEST_MISS = 0.05


def fraction(raw: object) -> float | None:
    """
    >>> fraction("1/4"), fraction("1/0"), fraction("a")
    (0.25, None, None)
    """
    found = _FRACTION.fullmatch(raw) if isinstance(raw, str) else None
    return float(found[1]) / float(found[2]) if found and float(found[2]) else None


def misses_one_by_rounding(values: Iterable[float]) -> bool:
    """Whether numbers that sum to 1 could have been rounded to these, with halves going up.

    The longest of them shows the precision, since 0.30 reads as 0.3. It is at least two decimals:
    a row such as 0.6 and 0.3 is a slip. Zeros and fractions count as exact.
    """
    given = [value for value in values if value]
    decimals = [-int(Decimal(repr(value)).as_tuple().exponent) for value in given]
    rounded = [count for count in decimals if count <= _MOST_DECIMALS]
    slack = min(len(rounded) * 10.0 ** -max([*rounded, _FEWEST_DECIMALS]) / 2, _LARGEST_MISS)
    return -slack + 1e-12 < math.fsum(given) - 1 <= slack + 1e-12
