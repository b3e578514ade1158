"""A measurement, for the terminal."""

from collections.abc import Iterator

from reports.figures import counted, percent_text, reliability_text
from reports.measurement.result import Failure, Interval, MeasuredFunction, Measurement, Paths
from reports.text import printable

_GROUPS_SHOWN = 8
_EXAMPLES_SHOWN = 5
_LONGEST_VALUE = 60
_BAR_WIDTH = 20


def as_text(measurement: Measurement) -> str:
    sections = ["\n".join(map(printable, _function(f))) for f in measurement.functions]
    return "\n\n".join([*sections, f"Run under Python {measurement.python}."]) + "\n"


def _function(function: MeasuredFunction) -> Iterator[str]:
    yield f"{function.target}: {_extent(function)}"
    if function.replaced:
        yield f"  Glue code alone, with given values in place of {', '.join(function.replaced)}."
    yield from _figures(function)
    for note in function.notes:
        yield f"  {note}"
    if function.failing:
        yield "  Failing inputs"
        for failure in function.failing[:_GROUPS_SHOWN]:
            yield from _failure(failure)
        if (more := len(function.failing) - _GROUPS_SHOWN) > 0:
            yield f"    and {counted(more, 'more kind')} of failure, which --json lists"
    if function.paths:
        yield from _paths(function.paths)
    if function.deadline:
        yield "  Reliability against the deadline"
        for point in function.deadline.curve:
            bar = "#" * round(point.reliability * _BAR_WIDTH)
            mark = "  <- deadline" if point.seconds == function.deadline.seconds else ""
            figure = reliability_text(point.reliability)
            yield f"    {point.seconds:>8g} s  {figure:<8} {bar:<{_BAR_WIDTH}}{mark}".rstrip()


def _extent(function: MeasuredFunction) -> str:
    inputs = counted(function.inputs, "input")
    if function.exact:
        return f"{inputs}, the whole domain"
    of = f" of {function.domain_size:,}" if function.domain_size else ""
    return f"{inputs}{of} sampled, with 95% intervals"


def _figures(function: MeasuredFunction) -> Iterator[str]:
    def row(name: str, value: float, interval: Interval | None, remark: str = "") -> str:
        figure = reliability_text(value)
        if interval and not function.exact:
            figure += f" ({reliability_text(interval[0])} to {reliability_text(interval[1])})"
        return f"  {name:<12} {figure:<8} {remark}".rstrip()

    failed = f"{function.failures:,} failed"
    if in_callees := sum(origin.count for origin in function.origins):
        failed += f", {in_callees:,} of them in a callee"
    yield row("Operational", function.operational, function.operational_interval, failed)
    if function.logical is None:
        yield f"  {'Logical':<12} not measured: it needs an oracle, and a result to compare"
    else:
        yield row("Logical", function.logical, function.logical_interval)
    if deadline := function.deadline:
        late = f"{percent_text(1 - deadline.on_time)} of results took over {deadline.seconds:g} s"
        yield row("On time", deadline.on_time, None, late)
    yield row("Reliability", function.reliability, function.interval)


def _failure(failure: Failure) -> Iterator[str]:
    cause = (
        f"{failure.kind}, {failure.cause}" if failure.kind in ("hang", "crash") else failure.cause
    )
    where = f" at {failure.location}" if failure.location else ""
    yield f"    {failure.count:,} x {cause}{where}"
    for example in failure.examples[:_EXAMPLES_SHOWN]:
        values = ", ".join(f"{name}={_short(value)}" for name, value in example.input.items())
        detail = example.detail.removeprefix(failure.cause).lstrip(": ")
        yield f"        {values or '(no arguments)'}" + (f"   {detail}" if detail else "")


def _short(value: str) -> str:
    return value if len(value) <= _LONGEST_VALUE else value[: _LONGEST_VALUE - 3] + "..."


def _paths(paths: Paths) -> Iterator[str]:
    yield f"  Basis paths: {paths.reached} of {paths.total} reached"
    for path in paths.unreached:
        lines = f" (lines {', '.join(map(str, path.lines))})" if len(path.lines) > 1 else ""
        yield f"    no input took the path through line {path.line}{lines}"
