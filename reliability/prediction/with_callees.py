"""The reliability of one call, callees included: Verma's `find_Rel` (2015, section 4.3).

It is usage, escape and failure mass with that function as the only entry.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliability.arrays import Floats, Indices
from reliability.prediction.escape import EscapeAnalysis
from reliability.prediction.estimate import failure_mass, row_escapes
from reliability.prediction.hazards import Hazards
from reliability.prediction.reach import ReachGraph
from reliability.prediction.system import System

HANDLER_BUDGET = 60_000
"""Handlers are followed through this many calls in all, for one request."""


@dataclass(frozen=True)
class CallReliability:
    value: float
    exact: bool
    """Otherwise the handlers below the call got no credit, and `value` is a lower bound."""


@dataclass(frozen=True)
class CallSolver:
    system: System
    reach: ReachGraph
    escape: EscapeAnalysis
    own: Hazards
    row_hazards: Floats
    raising_share: float

    @cached_property
    def _hazard(self) -> Floats:
        return self.own.totals(self.row_hazards)

    def solve(self, functions: Sequence[int]) -> list[CallReliability]:
        """Put the functions that matter most first: the first one is always exact."""
        graph = self.system.run_graph
        hazard = self._hazard
        has_handler = np.zeros(self.system.size)
        has_handler[[link.caller for link in self.system.links if link.passes]] = 1
        has_handler[list(self.system.entry_passes)] = 1
        calls_from = np.bincount(self.system.callers, minlength=self.system.size)
        solved: list[CallReliability] = []
        budget = HANDLER_BUDGET
        for reach in self.reach.from_each(graph.start_of[list(functions)]):
            reached = graph.function_of[reach.node]
            starts = np.flatnonzero(np.diff(reach.row, prepend=-1))
            masses = np.add.reduceat(failure_mass(reach.chance, hazard[reached]), starts).tolist()
            handled = np.add.reduceat(has_handler[reached], starts).tolist()
            for row, (start, end) in enumerate(
                zip(starts, [*starts[1:], len(reached)], strict=True)
            ):
                mass, exact = masses[row], not handled[row]
                if not exact and budget > 0:
                    budget -= int(calls_from[reached[start:end]].sum())
                    mass = self._mass_with_handlers(
                        functions[len(solved)], reached[start:end], reach.chance[start:end]
                    )
                    exact = True
                solved.append(CallReliability(math.exp(-mass), exact))
        return solved

    def _mass_with_handlers(self, entry: int, reached: Indices, chance: Floats) -> float:
        usage = dict(zip(reached.tolist(), chance.tolist(), strict=True))
        escapes = self.escape.escapes(usage, {entry: 1.0})
        hazard, escape = self._hazard[reached], np.ones(len(reached))
        for place, function in enumerate(reached.tolist()):
            if function in escapes and hazard[place]:
                rows = self.row_hazards[self.own.first[function] : self.own.first[function + 1]]
                by_row = row_escapes(self.own, function, escapes[function], self.raising_share)
                escape[place] = rows @ by_row / hazard[place]
        return float(failure_mass(chance * escape, hazard).sum())
