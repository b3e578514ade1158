"""The failures that traces and logs have shown, and their rates where the runs were counted."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from archrel.evidence.logs.read import LoggedFailures
from archrel.evidence.sites import Site
from archrel.evidence.traces import TracedUsage
from archrel.settings.schema import Settings


@dataclass(frozen=True)
class SeenFailures:
    crashes: Mapping[Site, int] = field(default_factory=dict)
    """From traces and logs together."""
    logged: LoggedFailures | None = None
    rated: Mapping[Site, float] = field(default_factory=dict)
    """The crashes among the runs that calibrate the figure."""
    rated_wrong: Mapping[frozenset[int], int] = field(default_factory=dict)
    """The failed tests among those runs, by what they reached."""
    is_traced: bool = False
    """Those runs are a trace's, so their usage is known too."""


def seen_failures(
    traced: TracedUsage | None, logged: LoggedFailures | None, settings: Settings
) -> SeenFailures:
    """`--observed` counts the runs behind the logs, and a trace counts its own."""
    crashes = Counter(traced.crashes if traced else ()) + Counter(logged.crashes if logged else ())
    if not settings.calibrate:
        return SeenFailures(crashes, logged)
    if settings.observed:
        rated = _at_most(logged.crashes, settings.observed.failures) if logged else {}
        return SeenFailures(crashes, logged, rated)
    if traced:
        by_crash = traced.failures - traced.unplaced - sum(traced.wrong.values())
        return SeenFailures(crashes, logged, _at_most(traced.crashes, by_crash), traced.wrong, True)
    return SeenFailures(crashes, logged)


def warnings_on(logged: LoggedFailures, settings: Settings) -> Iterator[str]:
    yield from logged.warnings
    if settings.observed and logged.matched > settings.observed.failures:
        yield (
            f"The logs hold {logged.matched:,} failures, but --observed counts "
            f"{settings.observed.failures:,}. That number was shared out as the logs' counts are."
        )


def _at_most(crashes: Mapping[Site, int], failed_runs: int) -> dict[Site, float]:
    """One run can fail at several lines, as a group of exceptions does."""
    share = min(1.0, failed_runs / (sum(crashes.values()) or 1))
    return {site: count * share for site, count in crashes.items() if share}
