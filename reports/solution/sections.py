"""A result in words and tables, which the terminal and the page both show."""

from collections.abc import Sequence

from reliability.figures import format_number, format_reliability
from reliability.result import Result, Simulation, WorkedStep
from reliability.solution import ComponentResult, Method
from reports.figures import odds_text
from reports.solution.curves import curves_section
from reports.solution.growth import growth_facts, growth_sections, intensity_text
from reports.solution.section import Section, format_value, left_out

_COLUMNS = {
    "reliability": "Reliability",
    "visits": "Visits",
    "visit_variance": "Variance",
    "time_share": "Time share",
    "sensitivity": "Sensitivity",
    "gain": "Gain",
}
_MOST_NAMED = 15


def headline(result: Result) -> tuple[str, str]:
    """The name of the main figure, and its value."""
    if result.growth:
        return "Present intensity", intensity_text(result.growth)
    method = result.headline
    label = {"dtmc_6": "Reliability per visit"}.get(method.id, method.unit.capitalize())
    return label, format_value(method.value, method.unit)


def facts(result: Result) -> list[tuple[str, str]]:
    """What stands beside the main figure."""
    unit, found = result.headline.unit, growth_facts(result)
    if result.interval and (how := result.uncertainty):
        found.append((f"{how.confidence:.0%} interval", _span(result.interval, unit)))
        found += [("Worst to best", _span(how.extremes, unit))] if how.extremes else []
        found.append(("Uncertain", _names(how.parameters)))
    if failure := result.failure_probability:
        odds = f" ({odds_text(failure)})" if 1e-15 < failure < 0.1 else ""
        found.append(("Failure probability", format_number(failure) + odds))
    if result.never_ends:
        found.append(("Never ends", f"{format_number(result.never_ends)}, even if nothing fails"))
    if result.mean_time is not None:
        found.append(("Mean run time", format_number(result.mean_time)))
    if result.bottlenecks:
        found.append(("Bottlenecks", _names(result.bottlenecks)))
    if result.settings:
        changes = [f"{name} = {value:.15g}" for name, value in result.settings.items()]
        found.append(("Set", ", ".join(changes)))
    return found


def sections(result: Result, most_rows: int) -> list[Section]:
    sweep, notes = result.sweep, tuple(note for note in result.notes if note != result.warning)
    found = [
        *growth_sections(result, most_rows),
        _methods(result.methods) if len(result.methods) > 1 and not result.fits else None,
        _failures(result, most_rows) if result.failures else None,
        _users(result) if len(result.users) > 1 else None,
        _components(result, "Component", result.components, most_rows),
        _components(result, "Activity", result.activities, most_rows),
        _simulation(result, result.simulation) if result.simulation else None,
        curves_section("sweep", f"Sweep of {sweep.parameter}", sweep) if sweep else None,
        curves_section("over-time", "Over time", result.over_time) if result.over_time else None,
        Section("notes", "Notes", notes) if notes else None,
    ]
    return [*filter(None, found), *worked_sections(result.worked)]


def worked_sections(steps: Sequence[WorkedStep]) -> list[Section]:
    return [
        Section(f"step-{n}", f"Step {n}. {step.title}", (step.text,), step.lines, step.table)
        for n, step in enumerate(steps, start=1)
    ]


def _span(ends: tuple[float, float], unit: str) -> str:
    return " to ".join(format_value(end, unit) for end in ends)


def _names(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _methods(methods: Sequence[Method]) -> Section:
    rows = [(m.id, m.name, m.unit, format_value(m.value, m.unit)) for m in methods]
    return Section(
        "methods", "Methods", table=(("Id", "Method", "Gives", "Value"), *rows), labels=3
    )


def _failures(result: Result, most_rows: int) -> Section:
    failures, simulated = result.failures or {}, result.simulation
    rows = [
        (
            name,
            format_number(p),
            *([format_number(simulated.failures.get(name, 0))] if simulated else []),
        )
        for name, p in list(failures.items())[:most_rows]
    ]
    header = ("Type", "Probability", *["Simulated"] * bool(simulated))
    return Section(
        "failures", "Failures", left_out(len(failures), most_rows), table=(header, *rows)
    )


def _users(result: Result) -> Section:
    rows = [
        (u.name, next(iter(u.failures), "-"), format_number(u.p), format_reliability(u.reliability))
        for u in result.users
    ]
    header = ("User", "Likeliest failure", "Share", "Reliability")
    return Section("users", "Users", table=(header, *rows), labels=2)


def _components(
    result: Result, noun: str, components: Sequence[ComponentResult], most_rows: int
) -> Section | None:
    if not components:
        return None
    shown = sorted(components, key=lambda component: -(component.gain or 0))[:most_rows]
    fields = [f for f in _COLUMNS if any(getattr(c, f) is not None for c in shown)]
    rows = [(c.name, *(format_value(getattr(c, f), f) for f in fields)) for c in shown]
    text = left_out(len(components), most_rows)
    if noun == "Component" and result.improvement_order:
        text = (
            "Sensitivity is the system's improvement per unit of the component's; gain is "
            "sensitivity times its chance to fail. The largest gain comes first.",
            f"Improvement order, by sensitivity: {_names(result.improvement_order)}.",
            *text,
        )
    title = "Components" if noun == "Component" else "Activities"
    header = (noun, *(_COLUMNS[field] for field in fields))
    return Section(title.lower(), title, text, table=(header, *rows))


def _simulation(result: Result, simulation: Simulation) -> Section:
    method = next(method for method in result.methods if method.id == simulation.method)
    low, high = simulation.interval
    verdict = "inside" if low <= method.value <= high else "outside, as it will be 1 time in 20"
    text = (
        f"{simulation.runs:,} runs with seed {simulation.seed}: {method.unit} "
        f"{format_value(simulation.value, method.unit)}, {simulation.confidence:.0%} confidence "
        f"interval {_span(simulation.interval, method.unit)}. The solver's "
        f"{format_value(method.value, method.unit)} lies {verdict}."
    )
    stopped = (
        f"{simulation.unfinished:,} runs were too long to finish; the interval allows for them."
    )
    return Section("simulation", "Simulation", (text, *[stopped] * bool(simulation.unfinished)))
