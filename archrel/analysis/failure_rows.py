"""The result's real failures, and what else the traces and logs have shown."""

from archrel.analysis.findings import Findings
from archrel.analysis.observed import listed_risk
from reliability.growth.incidents import logged_trend
from reports.analysis.result import FailureResult, LogsResult, Observations


def failure_rows(found: Findings) -> list[FailureResult]:
    seen = found.evidence.seen
    rows = [
        FailureResult(
            type=site.type,
            path=found.code[site.function].path,
            line=site.line,
            count=count,
            predicted=listed_risk(found.program, site) is not None,
            function=found.ids[site.function],
            rate=seen.rated[site] / found.evidence.runs if site in seen.rated else None,
        )
        for site, count in seen.crashes.items()
    ]
    return sorted(rows, key=lambda row: (-row.count, row.path, row.line, row.type))


def observations(found: Findings) -> Observations | None:
    traced, logged = found.evidence.traced, found.evidence.seen.logged
    logs = None
    if logged is not None:
        trend = logged_trend(logged.times, 0.0, logged.duration)
        logs = LogsResult(logged.matched, dict(logged.unmatched), trend)
    if traced is None:
        return Observations(logs=logs) if logs else None
    return Observations(sum(traced.wrong.values()), traced.unplaced, traced.refusals, logs)
