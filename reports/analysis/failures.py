"""What really failed, in plain words."""

from collections.abc import Iterator

from reports.analysis.result import Analysis, LogsResult, Observations, Unmatched
from reports.figures import counted
from reports.solution.growth import trend_text

_UNMATCHED: dict[Unmatched, tuple[str, str]] = {
    "foreign": ("has no frame in the project", "have no frame in the project"),
    "changed": ("is at a line that has since changed", "are at lines that have since changed"),
    "cut_off": ("is cut off or in another layout", "are cut off or in another layout"),
    "stopped": ("is an interrupt or an exit", "are interrupts or exits"),
}


def failure_sentences(analysis: Analysis) -> Iterator[str]:
    if analysis.failures:
        yield _predicted(analysis)
    if observations := analysis.observations:
        yield from _other_runs(observations)
        if logs := observations.logs:
            yield from _tracebacks(logs)
            if logs.trend:
                yield trend_text(logs.trend)


def _predicted(analysis: Analysis) -> str:
    failures = analysis.failures
    total = sum(failure.count for failure in failures)
    predicted = sum(failure.count for failure in failures if failure.predicted)
    lines = {(failure.path, failure.line) for failure in failures}
    return (
        f"{counted(total, 'real failure')} at {counted(len(lines), 'line')}, "
        f"with {predicted:,} of {total:,} predicted."
    )


def _other_runs(observations: Observations) -> Iterator[str]:
    if count := observations.wrong_results:
        yield f"{counted(count, 'test')} got a wrong result."
    if count := observations.unplaced:
        yield f"{counted(count, 'traced run')} failed at no known line of the project."
    if count := observations.refusals:
        yield f"{counted(count, 'traced run')} refused on purpose, which is no failure."


def _tracebacks(logs: LogsResult) -> Iterator[str]:
    total = logs.matched + sum(logs.unmatched.values())
    reasons = [f"{n:,} {_UNMATCHED[reason][n > 1]}" for reason, n in logs.unmatched.items()]
    if total:
        matched = f"{logs.matched:,} of {counted(total, 'logged traceback')} matched the project"
        yield f"{'; '.join([matched, *reasons])}."
