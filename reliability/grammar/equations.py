"""A grammar's equations: `x_C = R_C sum over alternatives of p link product of the callees' x`."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from reliability.grammar.model import Alternative, Grammar
from reliability.markov.absorbing import Absorbing
from reliability.markov.graph import strong_parts


class Equations:
    """Holds each symbol's chance to return correctly, and its chance not to.

    Both are kept, since either may be too small to survive a subtraction from 1.
    """

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.works = [0.0] * len(grammar.names)
        self.fails = [1.0] * len(grammar.names)

    def evaluate(self, symbol: int) -> tuple[float, float]:
        """The right-hand side, and 1 minus it."""
        own = _log(self.grammar.reliability[symbol])
        works = fails = 0.0
        for alternative in self.grammar.rules[symbol]:
            log = own + self._log_survival(alternative)
            works += alternative.p * math.exp(log)
            fails -= alternative.p * math.expm1(log)
        return min(works, 1.0), min(fails, 1.0)

    def callees_work(self, symbol: int) -> float:
        """The right-hand side's derivative by the symbol's own reliability."""
        return sum(a.p * math.exp(self._log_survival(a)) for a in self.grammar.rules[symbol])

    def slopes(self, symbol: int) -> Iterator[tuple[int, float]]:
        """The right-hand side's derivative by each callee's x, in parts."""
        for alternative in self.grammar.rules[symbol]:
            weight = self.grammar.reliability[symbol] * alternative.p * alternative.link
            zeros = sum(times for callee, times in alternative.calls if not self.works[callee])
            rest = sum(n * self._log_works(c) for c, n in alternative.calls if self.works[c])
            for callee, times in alternative.calls:
                if zeros == 0:
                    yield callee, weight * times * math.exp(rest - self._log_works(callee))
                elif zeros == 1 and not self.works[callee]:
                    yield callee, weight * math.exp(rest)

    def linearised(self, part: Sequence[int]) -> Absorbing:
        """`I - J` within the part. A row of J may sum to more than 1; the algebra is the same."""
        position = {symbol: i for i, symbol in enumerate(part)}
        entries = [
            (row, position[callee], slope)
            for row, symbol in enumerate(part)
            for callee, slope in self.slopes(symbol)
            if callee in position
        ]
        rows, columns, slopes = np.array(entries).reshape(-1, 3).T
        source, target = rows.astype(np.intp), columns.astype(np.intp)
        lost = 1 - np.bincount(source, slopes, len(part)).astype(np.float64)
        return Absorbing(source, target, slopes, np.ones(len(part), dtype=bool), lost)

    def _log_survival(self, alternative: Alternative) -> float:
        return _log(alternative.link) + sum(n * self._log_works(c) for c, n in alternative.calls)

    def _log_works(self, symbol: int) -> float:
        fails = self.fails[symbol]
        return math.log1p(-fails) if fails < 0.5 else _log(self.works[symbol])


def _log(chance: float) -> float:
    return math.log(chance) if chance > 0 else -math.inf


def can_return(grammar: Grammar) -> set[int]:
    """The symbols whose chance to return correctly is above 0."""
    waiting: list[list[tuple[int, set[int]]]] = [[] for _ in grammar.names]
    ready = []
    for symbol, alternatives in enumerate(grammar.rules):
        for alternative in alternatives:
            if grammar.reliability[symbol] and alternative.link:
                needs = {callee for callee, _ in alternative.calls}
                ready += [] if needs else [symbol]
                for callee in needs:
                    waiting[callee].append((symbol, needs))
    found: set[int] = set()
    while ready:
        if (symbol := ready.pop()) not in found:
            found.add(symbol)
            for caller, needs in waiting[symbol]:
                needs.remove(symbol)
                ready += [] if needs else [caller]
    return found


def callees_first(grammar: Grammar, symbols: Iterable[int]) -> list[list[int]]:
    """The strongly connected parts of the calls among the symbols."""
    chosen = set(symbols)
    pairs = [
        (symbol, callee)
        for symbol in sorted(chosen)
        for alternative in grammar.rules[symbol]
        if all(callee in chosen for callee, _ in alternative.calls)
        for callee, _ in alternative.calls
    ]
    source, target = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
    part = strong_parts(source, target, len(grammar.names)).tolist()
    parts: dict[int, list[int]] = {}
    for symbol in sorted(chosen):
        parts.setdefault(part[symbol], []).append(symbol)
    return [parts[number] for number in sorted(parts)]
