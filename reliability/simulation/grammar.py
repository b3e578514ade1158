"""Expands the call trees of a batch of runs, one level at a time."""

from collections import defaultdict

import numpy as np

from reliability.arrays import Floats, Indices, Mask, totals
from reliability.grammar.model import Grammar
from reliability.simulation.tally import Tally

_MOST_EXPANSIONS = 50_000
_RUNAWAY = 10_000
_COUNTABLE = 1e18

_Calls = dict[int, list[tuple[Indices, Floats]]]  # by symbol: the runs that call it, and how often


class GrammarSimulator:
    """A run succeeds when no call is left open. One whose recursion runs away never ends."""

    def __init__(self, grammar: Grammar, generator: np.random.Generator) -> None:
        self._grammar, self._random = grammar, generator
        self._can_end = _symbols_that_can_end(grammar)
        widest = max((n for rule in grammar.rules for a in rule for _, n in a.calls), default=1)
        self._runaway = min(_RUNAWAY * widest, _COUNTABLE)

    def run(self, runs: int, tally: Tally) -> None:
        start = self._grammar.start
        first = self._random.choice(list(start), runs, p=list(start.values()))
        calls: _Calls = {
            s: [(np.flatnonzero(first == s), np.ones((first == s).sum()))] for s in start
        }
        failed, undecided = np.zeros(runs, dtype=bool), np.zeros(runs, dtype=bool)
        depth = expansions = 0
        while calls and expansions < _MOST_EXPANSIONS:
            depth, expansions = depth + 1, expansions + len(calls)
            following: _Calls = defaultdict(list)
            for symbol, batches in calls.items():
                run, position = np.unique(
                    np.concatenate([b[0] for b in batches]), return_inverse=True
                )
                count = totals(position, np.concatenate([b[1] for b in batches]), len(run))
                if depth > len(self._grammar.names):  # so deep that it must be a recursion
                    failed[run[count > self._runaway]] = True
                undecided[run[count > _COUNTABLE]] = True
                going = ~failed[run] & ~undecided[run]
                self._expand(symbol, run[going], count[going].astype(np.intp), failed, following)
            calls = following
        for batches in calls.values():
            for run, _ in batches:
                undecided[run] = True
        tally.successes += int((~failed & ~undecided).sum())
        tally.unfinished += int((~failed & undecided).sum())

    def _expand(
        self, symbol: int, run: Indices, count: Indices, failed: Mask, calls: _Calls
    ) -> None:
        if symbol not in self._can_end:
            failed[run] = True
            return
        failed[run[self._random.binomial(count, 1 - self._grammar.reliability[symbol]) > 0]] = True
        rule = self._grammar.rules[symbol]
        taken = self._random.multinomial(count, [alternative.p for alternative in rule])
        for alternative, times in zip(rule, taken.T, strict=True):
            failed[run[self._random.binomial(times, 1 - alternative.link) > 0]] = True
            if (some := times > 0).any():
                for callee, each in alternative.calls:
                    calls[callee].append((run[some], times[some] * float(each)))


def _symbols_that_can_end(grammar: Grammar) -> set[int]:
    callers = defaultdict(list)
    for symbol, rule in enumerate(grammar.rules):
        for callee in {callee for alternative in rule for callee, _ in alternative.calls}:
            callers[callee].append(symbol)
    found: set[int] = set()
    pending = list(range(len(grammar.names)))
    while pending:
        rule = grammar.rules[symbol := pending.pop()]
        if symbol not in found and any(all(c in found for c, _ in a.calls) for a in rule):
            found.add(symbol)
            pending += callers[symbol]
    return found
