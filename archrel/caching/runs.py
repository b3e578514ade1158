"""Estimated runs and their usage as plain structs, which spare a later command the searches."""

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

    @classmethod
    def of(cls, runs: Runs) -> "StoredRuns":
        graph = runs.graph
        system = System(graph.system.top_level, graph.system.links)  # without what it has cached
        return cls(system, graph.origins, runs.entries, runs.profile)

    def restored(self) -> Runs:
        return Runs(CallGraph(self.system, self.origins), self.entries, self.profile)


class StoredUsage(Struct, frozen=True):
    total: list[float]
    running: list[float]
    unreached: list[bool]
    reached_from: list[int]

    @classmethod
    def of(cls, usage: Usage) -> "StoredUsage":
        arrays = usage.total, usage.running, usage.unreached, usage.reached_from
        return cls(*(array.tolist() for array in arrays))

    def restored(self, system: System, profile: Profile) -> Usage:
        return Usage(
            np.array(self.total),
            np.array(self.running),
            np.array(self.unreached, dtype=bool),
            np.array(self.reached_from, dtype=np.intp),
            ReachGraph(system, weights_of(system, profile.entries)),
        )
