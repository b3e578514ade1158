"""A stochastic grammar whose symbols are components."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Alternative:
    """`calls` has each callee's symbol, and how many times in a row it is called."""

    p: float
    link: float
    calls: tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Grammar:
    """The symbols are the components, then one perfect helper for each call of open-ended count.

    Every symbol has alternatives that sum to 1.
    """

    names: tuple[str, ...]
    component_count: int
    start: dict[int, float]
    reliability: tuple[float, ...]
    rules: tuple[tuple[Alternative, ...], ...]
