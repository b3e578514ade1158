"""One part of a result, in the form that the terminal and the page both show."""

from dataclasses import dataclass

from reliability.figures import format_number, format_reliability
from reliability.result import Curves


@dataclass(frozen=True)
class Section:
    """The table starts with its header. Its first `labels` columns are text, the rest figures."""

    id: str
    title: str
    paragraphs: tuple[str, ...] = ()
    lines: tuple[str, ...] = ()
    table: tuple[tuple[str, ...], ...] = ()
    labels: int = 1
    curves: Curves | None = None


def format_value(value: float | None, unit: str) -> str:
    if value is None:
        return "-"
    return format_reliability(value) if unit == "reliability" else format_number(value)


def left_out(count: int, most_rows: int) -> tuple[str, ...]:
    return (f"The first {most_rows:,} of {count:,}; --json has them all.",) * (count > most_rows)
