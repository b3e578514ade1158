"""The numbers of a model: what each may be, and how it may be uncertain."""

import math
from typing import NamedTuple


class Quantity(NamedTuple):
    """`counted` says which share of runs the number is, if counts may stand for it."""

    description: str
    low: float
    high: float
    whole: bool = False
    counted: str | None = None


_LARGEST = 1e100

PROBABILITY = Quantity("a probability from 0 to 1", 0, 1)
RELIABILITY = PROBABILITY._replace(counted="successes")
FAILURE_CHANCE = PROBABILITY._replace(counted="failures")
AMOUNT = Quantity("a number from 0 to 1e100", 0, _LARGEST)
POSITIVE = Quantity("a number above 0, from 1e-100 to 1e100", 1 / _LARGEST, _LARGEST)
HORIZON = Quantity("a time from 0 to inf", 0, math.inf)
COUNT = Quantity("a whole number from 0 to 2^53", 0, math.ldexp(1, 53), whole=True)


class Range(NamedTuple):
    """Any value between the two is as likely as another."""

    low: float
    high: float
    whole: bool


class Evidence(NamedTuple):
    """An event was seen `hits` times in `runs`."""

    hits: float
    runs: float
