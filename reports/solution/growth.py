"""A history of failures in words and tables."""

from collections.abc import Sequence

from reliability.figures import format_number
from reliability.growth.result import CONFIDENCE, NAMES, Fit, LoggedTrend, Mills, Present, Trend
from reliability.result import Result
from reports.figures import counted, number_text
from reports.solution.section import Section, left_out

INTERVAL = f"{CONFIDENCE:.0%} interval"

_VERDICTS = {
    "growth": "Reliability is growing: failures come more seldom",
    "none": "The data show no growth: no trend stands out from chance",
    "decay": "The data show no growth: failures come more often",
}
_BASES = NAMES | {"recent": "Last quarter of the time", "everett": "Sum over components (Everett)"}


def verdict(present: Present) -> str:
    return _VERDICTS[present.trend.verdict] if present.trend else "Too few data to show growth"


def trend_text(logged: LoggedTrend) -> str:
    """A log's trend, in two or three sentences."""
    present = logged.growth
    bursts = (
        f"The {logged.failures:,} failures came in {logged.incidents:,} bursts, each counted once. "
    )
    test = f" ({_test(present.trend)})" if present.trend else ""
    return (
        f"{bursts * (logged.incidents < logged.failures)}{verdict(present)}{test}. "
        f"Now {intensity_text(present)}, with a {INTERVAL} of {_span(present.interval)}."
    )


def intensity_text(present: Present) -> str:
    return f"{number_text(present.intensity)} per {present.unit or 'unit of time'}"


def growth_facts(result: Result) -> list[tuple[str, str]]:
    found = []
    if present := result.growth:
        time = format_number(present.observed)
        time = (
            f"{time} {present.unit}{'s' * (time != '1')}" if present.unit else f"a time of {time}"
        )
        found += [(INTERVAL, _span(present.interval)), ("Basis", _BASES[present.basis])]
        found.append(("Trend", verdict(present)))
        found += [("Test", _test(present.trend))] if present.trend else []
        if present.faults_left is not None and (ends := present.faults_left_interval):
            found.append(("Faults left", f"{number_text(present.faults_left)} ({_span(ends)})"))
        found.append(("Observed", f"{counted(present.failures, 'failure')} in {time}"))
    elif result.seeding:
        found.append((INTERVAL, _span(result.seeding.interval)))
    return found


def growth_sections(result: Result, most_rows: int) -> list[Section]:
    found = []
    if result.cumulative:
        found.append(Section("history", "Failures so far", curves=result.cumulative))
    if result.fits:
        found.append(_fits(result.fits))
    if result.growth and result.growth.components:
        found.append(_components(result.growth.components, most_rows))
    return [*found, _seeding(result.seeding)] if result.seeding else found


def _fits(fits: Sequence[Fit]) -> Section:
    rows = [
        (
            fit.name,
            number_text(fit.intensity),
            _span(fit.interval),
            "-" if fit.faults_left is None else number_text(fit.faults_left),
            f"{fit.log_likelihood:.2f}",
            f"{fit.aic:.2f}",
        )
        for fit in fits
    ]
    lines = tuple(
        f"{fit.name}: " + ", ".join(f"{k} = {format_number(v)}" for k, v in fit.parameters.items())
        for fit in fits
    )
    text = "The lower its AIC, the better a model fits. A difference below 2 says little."
    header = ("Model", "Intensity", INTERVAL, "Faults left", "Log-likelihood", "AIC")
    return Section("fits", "Fits", (text,) * (len(fits) > 1), lines, (header, *rows))


def _components(components: dict[str, Present], most_rows: int) -> Section:
    rows = [
        (
            name,
            part.trend.verdict if part.trend else "too few",
            _BASES[part.basis],
            f"{part.failures:,}",
            number_text(part.intensity),
            _span(part.interval),
        )
        for name, part in list(components.items())[:most_rows]
    ]
    header = ("Component", "Trend", "Basis", "Failures", "Intensity", INTERVAL)
    text = left_out(len(components), most_rows)
    return Section("components", "Components", text, table=(header, *rows), labels=3)


def _seeding(mills: Mills) -> Section:
    text = (
        f"The test found {mills.seeded_found:,} of {counted(mills.seeded, 'seeded fault')}, and "
        f"{counted(mills.found, 'real one')}. By Mills' estimate there were "
        f"{number_text(mills.faults)} real faults, which leaves "
        f"{number_text(mills.faults_left)} ({INTERVAL} {_span(mills.interval)})."
    )
    return Section("seeding", "Seeding", (text,))


def _test(trend: Trend) -> str:
    p_value = "p < 0.001" if trend.p_value < 0.001 else f"p = {trend.p_value:.2g}"
    return f"Laplace u = {trend.laplace:z.2f}, {p_value}"


def _span(ends: tuple[float, float | None]) -> str:
    low, high = ends
    return (
        f"{number_text(low)} or more"
        if high is None
        else f"{number_text(low)} to {number_text(high)}"
    )
