"""The spec file: which functions to measure, over what, and against what."""

import ast
import datetime
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

import tomli

from archrel.errors import ArchrelError
from archrel.files import read_text
from archrel.measuring.domains import Choices, Domain, Reals, Sequences, Steps
from archrel.measuring.tables import Table
from reliability.versions import check_format_version

FORMAT_VERSION = 1
_DAY = 86_400
_MOST_SAMPLES = 10_000_000
_LONGEST_SEQUENCE = 100_000
_LIMIT_KEYS = ("samples", "seed", "timeout", "max_hangs", "memory")
_SPEC_KEYS = ("format_version", "function", "python", "path", *_LIMIT_KEYS)
_FUNCTION_KEYS = (
    *("target", "domain", "oracle", "tolerance", "output", "deadline", "replace", "allow"),
    *_LIMIT_KEYS,
)


@dataclass(frozen=True)
class Limits:
    samples: int = 10_000
    seed: int = 0
    timeout: float = 2.0
    """Seconds for one input, after which it has hung."""
    max_hangs: int = 25
    memory: int = 4096
    """Megabytes."""


@dataclass(frozen=True)
class FunctionSpec:
    place: str
    """For messages."""
    target: str
    arguments: Mapping[str, Domain]
    replaced: Mapping[str, Domain]
    """What each replaced callee returns."""
    oracle: str | None
    tolerance: float
    output: tuple[float, float] | None
    deadline: float | None
    allowed: tuple[str, ...]
    """Exceptions that are a proper answer."""
    limits: Limits


@dataclass(frozen=True)
class Spec:
    folder: Path
    python: str | None
    import_folders: tuple[Path, ...]
    functions: tuple[FunctionSpec, ...]


def read_spec(path: Path) -> Spec:
    try:
        content = tomli.loads(read_text(path, "spec"))
    except (ValueError, RecursionError) as error:
        raise ArchrelError(f"The spec {path} is not valid TOML: {error}.") from error
    if isinstance(version := content.get("format_version"), int):
        check_format_version(version, FORMAT_VERSION, f"The spec {path}", ArchrelError)
    top = Table(content, str(path), _SPEC_KEYS)
    entries = content.get("function")
    if not entries or not isinstance(entries, list):
        raise top.error("it has no [[function]] table")
    folder = path.absolute().parent.resolve()
    for name in top.texts("path"):
        if not (folder / name).is_dir():
            raise top.error(f"`path` names {name}, which is not a folder")
    limits = _limits(top, Limits())
    return Spec(
        folder,
        top.text("python") if "python" in top else None,
        tuple(folder / name for name in top.texts("path")),
        tuple(
            _function(Table(entry, f"{path}, function {number}", _FUNCTION_KEYS), limits)
            for number, entry in enumerate(entries, 1)
        ),
    )


def _limits(table: Table, limits: Limits) -> Limits:
    for key, least, most in (
        ("samples", 1, _MOST_SAMPLES),
        ("seed", 0, 2**63),
        ("max_hangs", 1, _MOST_SAMPLES),
        ("memory", 64, 2**30),
    ):
        if key in table:
            limits = replace(limits, **{key: table.whole(key, least, most)})
    return (
        replace(limits, timeout=table.positive("timeout", _DAY)) if "timeout" in table else limits
    )


def _function(table: Table, limits: Limits) -> FunctionSpec:
    target = _reference(table, "target")
    table.place += f" ({target})"
    limits = _limits(table, limits)
    deadline = table.positive("deadline", _DAY) if "deadline" in table else None
    if deadline and deadline >= limits.timeout:
        if "timeout" in table:
            raise table.error("`deadline` must be shorter than `timeout`")
        limits = replace(limits, timeout=2 * deadline)
    tolerance = table.number("tolerance") if "tolerance" in table else 0
    if tolerance < 0:
        raise table.error("`tolerance` must not be negative")
    if "tolerance" in table and "oracle" not in table:
        raise table.error("`tolerance` needs an `oracle` to compare with")
    return FunctionSpec(
        place=table.place,
        target=target,
        arguments=_domains(table.table("domain")),
        replaced=_domains(table.table("replace")),
        oracle=_reference(table, "oracle") if "oracle" in table else None,
        tolerance=tolerance,
        output=_output(table.table("output", ("from", "to"))) if "output" in table else None,
        deadline=deadline,
        allowed=table.texts("allow"),
        limits=limits,
    )


def _reference(table: Table, key: str) -> str:
    reference = table.text(key)
    module, _, name = reference.rpartition(":")
    if not module or not all(part.isidentifier() for part in name.split(".")):
        raise table.error(f'`{key}` must look like "calc.py:ratio", not "{reference}"')
    return reference


def _output(table: Table) -> tuple[float, float]:
    if not table.content:
        raise table.error("give `from`, `to` or both")
    low = table.number("from") if "from" in table else -math.inf
    high = table.number("to") if "to" in table else math.inf
    return _ordered(table, low, high)


def _ordered(table: Table, low: float, high: float) -> tuple[float, float]:
    if low > high:
        raise table.error(f"the range is empty: `from` ({low}) is above `to` ({high})")
    return low, high


def _domains(table: Table) -> dict[str, Domain]:
    return {name: _domain(value, f"{table.place}.{name}") for name, value in table.content.items()}


def _domain(content: object, place: str) -> Domain:
    if not isinstance(content, dict):
        content = {"values": content if isinstance(content, list) else [content]}
    if "values" in content or "python" in content:
        return _choices(Table(content, place, ("values", "python")))
    if "text" in content:
        table = Table(content, place, ("text", "length"))
        return Sequences(Choices(tuple(table.text("text"))), _lengths(table), is_text=True)
    if "list" in content:
        table = Table(content, place, ("list", "length"))
        return Sequences(_domain(content["list"], f"{place}.list"), _lengths(table), is_text=False)
    return _range(Table(content, place, ("from", "to", "step", "values", "python", "text", "list")))


def _choices(table: Table) -> Domain:
    values = table.content.get("values", [])
    if not isinstance(values, list):
        raise table.error(f"`values` must be a list, not {values!r}")
    for source in table.texts("python"):
        try:
            ast.parse(source.strip(), mode="eval")
        except (SyntaxError, ValueError) as error:
            raise table.error(f"{source!r} is not a Python expression") from error
    choices = (*map(_source, values), *map(str.strip, table.texts("python")))
    if not choices:
        raise table.error("it holds no value")
    return Choices(choices)


def _source(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_source, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_source(item)}" for key, item in value.items()) + "}"
    if isinstance(value, float) and not math.isfinite(value):
        return f"float('{value}')"
    if isinstance(value, datetime.date | datetime.time):
        return re.sub(r"(?<![.\w])datetime\.", "__import__('datetime').", repr(value))
    return repr(value)


def _range(table: Table) -> Domain:
    low, high = _ordered(table, table.number("from"), table.number("to"))
    step = table.number("step") if "step" in table else 1
    if step <= 0:
        raise table.error(f"`step` must be above 0, not {step}")
    if isinstance(low, int) and isinstance(high, int) and isinstance(step, int):
        return Steps(low, step, (high - low) // step + 1)
    if "step" not in table and low < high:
        return Reals(low, high)
    first, last, stride = (Decimal(repr(number)) for number in (low, high, step))
    return Steps(first, stride, int((last - first) / stride) + 1)


def _lengths(table: Table) -> range:
    if not isinstance(table.required("length"), dict):
        length = table.whole("length", 0, _LONGEST_SEQUENCE)
        return range(length, length + 1)
    bounds = table.table("length", ("from", "to"))
    low, high = (bounds.whole(key, 0, _LONGEST_SEQUENCE) for key in ("from", "to"))
    _ordered(bounds, low, high)
    return range(low, high + 1)
