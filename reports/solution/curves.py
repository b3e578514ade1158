"""A sweep, or reliability over time, as a table."""

from collections import Counter
from collections.abc import Sequence

from msgspec.structs import replace

from reliability.result import Curves, Series
from reports.solution.section import Section, format_value

_MOST_DECIMALS = 15


def curves_section(identifier: str, title: str, curves: Curves) -> Section:
    columns = merged(curves.series)
    header = (curves.parameter, *map(_heading, columns))
    rows = zip(_parameter_texts(curves.values), *map(_texts, columns), strict=True)
    return Section(identifier, title, table=(header, *rows), curves=curves)


def merged(all_series: Sequence[Series]) -> list[Series]:
    """Equal series as one, under all their names. A name that two share gets their ids."""
    groups: dict[tuple[str, ...], list[Series]] = {}
    for series in all_series:
        groups.setdefault((series.unit, *map(_denoised, series.values)), []).append(series)
    names = [_shared_name(same) for same in groups.values()]
    uses = Counter(names)
    return [
        replace(first, name=name if uses[name] == 1 else f"{name} ({first.id})")
        for name, (first, *_) in zip(names, groups.values(), strict=True)
    ]


def _shared_name(same: Sequence[Series]) -> str:
    """A method's name stands for its variants too."""
    first, *others = (series.name for series in same)
    return "; ".join([first, *(name for name in others if not name.startswith(f"{first} ("))])


def _heading(series: Series) -> str:
    is_plain = series.unit == "reliability" or series.unit in series.name.lower()
    return series.name if is_plain else f"{series.name}: {series.unit}"


def _parameter_texts(values: Sequence[float]) -> list[str]:
    texts = [f"{value:.12g}" for value in values]
    return texts if len(set(texts)) == len(set(values)) else list(map(repr, values))


def _texts(series: Series) -> list[str]:
    """With as many digits as it takes for values that differ to look different."""
    texts = [format_value(value, series.unit) for value in series.values]
    distinct = len(set(map(_denoised, series.values)))
    if any("e" in text for text in texts):
        digits, form = 5, "g"
    else:
        digits, form = max(len(text.partition(".")[2]) for text in texts), "f"
        texts = _formatted(series, f".{digits}f")
    while len(set(texts)) < distinct and digits < _MOST_DECIMALS:
        digits += 1
        texts = _formatted(series, f".{digits}{form}")
    return texts


def _formatted(series: Series, form: str) -> list[str]:
    return ["-" if value is None else format(value, form) for value in series.values]


def _denoised(value: float | None) -> str:
    return "" if value is None else f"{value:.12e}"
