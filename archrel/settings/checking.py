"""Turning a table that a user wrote into a typed value, with messages that name each fault."""

import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from archrel.errors import ArchrelError

T = TypeVar("T")


def checked(table: Mapping[str, Any], kind: type[T], source: str) -> T:
    """`fail-under` is as good as `fail_under`, and one text as good as a list of one."""
    faults: list[str] = []
    tidy = _tidy(table, inspect.type_info(kind), "", faults)
    if not faults:
        try:
            return msgspec.convert(tidy, kind)
        except msgspec.ValidationError as error:
            faults.append(_explain(str(error)))
    raise ArchrelError(f"{source}: {' '.join(faults)} See docs/settings.md.")


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing."""
    nearest = get_close_matches(name, list(known), n=3)
    return f" Did you mean {' or '.join(map(repr, nearest))}?" if nearest else ""


def _tidy(value: Any, kind: inspect.Type, place: str, faults: list[str]) -> Any:
    for option in kind.types if isinstance(kind, inspect.UnionType) else (kind,):
        if isinstance(option, inspect.StructType) and isinstance(value, Mapping):
            return _tidy_table(value, option, place, faults)
        if isinstance(option, inspect.DictType) and isinstance(value, Mapping):
            return {
                k: _tidy(v, option.value_type, f"{place}{k}.", faults) for k, v in value.items()
            }
        if isinstance(option, inspect.StrType) and isinstance(value, str):
            return value
        if isinstance(option, inspect.VarTupleType) and isinstance(value, str | list | tuple):
            items = [value] if isinstance(value, str) else value
            return [_tidy(item, option.item_type, place, faults) for item in items]
        is_choice = option is kind or isinstance(value, str)  # a union may also take a number
        if isinstance(option, inspect.LiteralType) and is_choice and value not in option.values:
            choices = ", ".join(map(str, option.values))
            faults.append(f"The setting {place[:-1]!r} is {value!r}, but must be one of {choices}.")
    return value


def _tidy_table(
    table: Mapping[str, Any], kind: inspect.StructType, place: str, faults: list[str]
) -> dict[str, Any]:
    fields = {field.name: field for field in kind.fields}
    tidy = {}
    for key, value in table.items():
        if field := fields.get(key.replace("-", "_")):
            tidy[field.encode_name] = _tidy(value, field.type, f"{place}{key}.", faults)
        else:
            hint = suggestion(key, fields) or f" Known here: {', '.join(fields)}."
            faults.append(f"Unknown setting {place + key!r}.{hint}")
    return tidy


def _explain(message: str) -> str:
    cause, _, place = message.partition(" - at `$.")
    place = place.rstrip("`")
    cause = cause.replace("`", "").replace(" | null", "").replace("object", "table")
    name = re.sub(r"\[.*", "", place)
    hint = " A name with dots needs quotes." if "[...]" in place and "got table" in cause else ""
    return f"The setting {name!r} is wrong: {cause[0].lower()}{cause[1:]}.{hint}"
