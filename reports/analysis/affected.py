"""The entry points that an exception takes down: those it can reach with no handler on the way."""

import heapq

from reliability.prediction.paths import NEGLIGIBLE
from reports.analysis.catching import EVERYTHING, Catching
from reports.analysis.result import CallResult, EntryResult, FunctionResult
from reports.analysis.study import Study


class AffectedEntries:
    """scripts/analysis/reach.js follows the same calls downwards."""

    def __init__(self, study: Study) -> None:
        analysis = study.analysis
        self._catching = Catching(study.program)
        self._entries = analysis.entries
        self._functions = {function.id: function for function in analysis.functions}
        self._calls_to: dict[str, list[CallResult]] = {}
        for call in analysis.calls:
            self._calls_to.setdefault(call.callee, []).append(call)

    def by(self, function: FunctionResult, exception: str, on_import: bool) -> list[str]:
        """The likeliest first. What fails `on_import` stops all that its importers offer."""
        paths = self._paths_to(function.id, exception, on_import)
        top_levels = {f.module: f.id for f in map(self._functions.__getitem__, paths) if _is_top(f)}

        def chance(entry: EntryResult) -> float:
            if on_import:
                return paths.get(top_levels.get(self._functions[entry.function].module, ""), 0.0)
            is_open = exception not in entry.passes
            return paths.get(entry.function, 0.0) if is_open else 0.0

        affected = [entry for entry in self._entries if chance(entry)]
        return [e.function for e in sorted(affected, key=lambda e: -e.weight * chance(e))]

    def _paths_to(self, function: str, exception: str, on_import: bool) -> dict[str, float]:
        """By caller, the chance of its likeliest path to the function."""
        paths: dict[str, float] = {}
        waiting = [(-1.0, function)]
        while waiting:
            negated, callee = heapq.heappop(waiting)
            if callee in paths:
                continue
            paths[callee] = -negated
            if _is_top(self._functions[callee]) and not on_import:
                continue
            for call in self._calls_to.get(callee, ()):
                if -negated * call.chance <= NEGLIGIBLE or (on_import and call.script_only):
                    continue
                if {exception, EVERYTHING}.isdisjoint(self._catching.by(call)):
                    heapq.heappush(waiting, (negated * call.chance, call.caller))
        return paths


def _is_top(function: FunctionResult) -> bool:
    return function.kind == "module"
