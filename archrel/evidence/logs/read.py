"""Counts the tracebacks of logs by the line of the project at which each failed."""

from array import array
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from archextract.program import Program
from archrel.evidence.logs.frames import FrameMatcher, Miss
from archrel.evidence.logs.scanning import scan_log
from archrel.evidence.logs.times import LAST_YEARLESS
from archrel.evidence.logs.tracebacks import Traceback
from archrel.evidence.sites import Site
from reliability.arrays import Floats
from reports.analysis.result import Unmatched

_STOPS = ("KeyboardInterrupt", "SystemExit", "GeneratorExit", "asyncio.exceptions.CancelledError")


@dataclass(frozen=True)
class LoggedFailures:
    crashes: Mapping[Site, int]
    matched: int
    """Tracebacks. That of a group may count at several sites."""
    unmatched: Mapping[Unmatched, int]
    times: Floats
    """Of the matched tracebacks that have one, in order, in seconds since the logs begin."""
    duration: float
    warnings: tuple[str, ...]


def read_logs(paths: Sequence[Path], program: Program) -> LoggedFailures:
    tally = _Tally(FrameMatcher(program))
    own_classes = {cls.name.rpartition(".")[2] for cls in program.classes}
    warnings: list[str] = []
    bounds: list[float] = []
    opened = set()
    for path in paths:
        if path.resolve() in opened:
            warnings.append(f"The log {path} is given twice, and counts once.")
            continue
        opened.add(path.resolve())
        before = tally.total
        bounds += scan_log(path, tally.add, own_classes, warnings.append)
        if tally.total == before:
            warnings.append(f"The log {path} holds no Python traceback. See docs/failures.md.")
    times, matched = np.sort(tally.times), tally.total - tally.unmatched.total()
    if 0 < len(times) < matched:
        warnings.append(
            f"Only {len(times):,} of the {matched:,} failures in the logs have a time. "
            "The trend leaves the others out."
        )
    bounds += [*times[:1], *times[-1:]]
    start, end = min(bounds, default=0.0), max(bounds, default=0.0)
    if len(times) and start < LAST_YEARLESS < end:
        if not times[0] < LAST_YEARLESS < times[-1]:
            start, end = times[0], times[-1]
        else:
            warnings.append("Only some times in the logs have a year, so no trend is shown.")
            times = times[:0]
    return LoggedFailures(
        crashes=dict(sorted(tally.crashes.items())),
        matched=matched,
        unmatched=dict(sorted(tally.unmatched.items())),
        times=times - start,
        duration=float(end - start) if len(times) else 0.0,
        warnings=tuple(warnings),
    )


class _Tally:
    def __init__(self, matcher: FrameMatcher) -> None:
        self._matcher = matcher
        self.total = 0
        self.crashes: Counter[Site] = Counter()
        self.unmatched: Counter[Unmatched] = Counter()
        self.times = array("d")

    def add(self, traceback: Traceback) -> None:
        self.total += 1
        failed = [raised for raised in traceback.exceptions if raised.type not in _STOPS]
        found = set(map(self._matcher.site_of, failed))
        if sites := [site for site in found if isinstance(site, Site)]:
            for site in sites:
                self.crashes[site] += 1
            if traceback.time is not None:
                self.times.append(traceback.time)
        elif found:
            self.unmatched["changed" if Miss.CHANGED in found else "foreign"] += 1
        else:
            self.unmatched["stopped" if traceback.exceptions else "cut_off"] += 1
