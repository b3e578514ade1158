"""Estimated runs and their usage as a plain struct, which spares `explain` the search of paths."""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct

from archextract.entries.entry import Entry
from archrel.analysis.links import CallGraph, Origin
from archrel.analysis.runs import Runs
from reliability.prediction.model import Profile
from reliability.prediction.reach import ReachGraph
from reliability.prediction.system import System
from reliability.prediction.usage import Usage, weights_of


class StoredRuns(Struct, frozen=True):
    system: System
    origins: Sequence[Origin]
    entries: Sequence[Entry]
    profile: Profile
    total: list[float]
    running: list[float]
    unreached: list[bool]
    reached_from: list[int]

    @classmethod
    def of(cls, runs: Runs, usage: Usage) -> "StoredRuns":
        arrays = usage.total, usage.running, usage.unreached, usage.reached_from
        graph, lists = runs.graph, [array.tolist() for array in arrays]
        system = System(graph.system.top_level, graph.system.links)  # without what it has cached
        return cls(system, graph.origins, runs.entries, runs.profile, *lists)

    def restored(self) -> tuple[Runs, Usage]:
        usage = Usage(
            np.array(self.total),
            np.array(self.running),
            np.array(self.unreached),
            np.array(self.reached_from, dtype=np.intp),
            ReachGraph(self.system, weights_of(self.system, self.profile.entries)),
        )
        return Runs(CallGraph(self.system, self.origins), self.entries, self.profile), usage
