"""The parts of a model file that chains and grammars share: reliabilities and the start."""

import math
from collections.abc import Collection, Mapping
from typing import Any

from reliability.reading.parameters import AMOUNT, PROBABILITY, RELIABILITY
from reliability.reading.places import Place
from reliability.reading.reader import Reader

RELIABILITY_KEYS = ("reliability", "healing", "recovery")


def component_table(
    reader: Reader, raw: Any, place: Place, keys: Collection[str]
) -> dict[str, Any]:
    """A component's table. Anything that is a reliability may stand for the whole table."""
    if not isinstance(raw, Mapping) or (raw and raw.keys() <= {"runs", "failures", "low", "high"}):
        return {"reliability": raw}
    return reader.table(raw, place, keys)


def read_reliability(reader: Reader, table: Mapping[str, Any], place: Place) -> float | None:
    """The reliability per visit, self-healing included, or None if the table gives none."""
    own = (*place, "reliability")
    if "reliability" in table and "healing" in table:
        reader.complain(place, 'give "reliability" or "healing", not both.')
    if "reliability" in table:
        reliability = reader.number(table["reliability"], own, RELIABILITY)
    elif "healing" in table:
        steady = _read_healing(reader, table["healing"], (*place, "healing"))
        reliability = steady if math.isnan(steady) else reader.number(steady, own, RELIABILITY)
    else:
        if "recovery" in table:
            reader.complain(place, '"recovery" needs a "reliability" to improve on.')
        return None
    recovery = reader.number(table.get("recovery", 0.0), (*place, "recovery"), PROBABILITY)
    return reliability + (1 - reliability) * recovery


def _read_healing(reader: Reader, raw: Any, place: Place) -> float:
    """The share of time that a component which fails and repairs itself is up (Tarinejad)."""
    table = reader.table(raw, place, ("failure", "repair"))
    failure, repair = (
        reader.number(table[key], (*place, key), AMOUNT)
        if reader.require(table, key, place)
        else math.nan
        for key in ("failure", "repair")
    )
    if failure == repair == 0:
        reader.complain(place, '"failure" and "repair" cannot both be 0.')
        return math.nan
    return repair / (failure + repair)


def read_start(reader: Reader, top: Mapping[str, Any], names: Collection[str]) -> dict[str, float]:
    """The chance that a run starts at each name."""
    if not reader.require(top, "start", ()):
        return {}
    raw = top["start"]
    if not isinstance(raw, Mapping):
        return {raw: 1.0} if reader.known(raw, names, ("start",), "component") else {}
    table = reader.table(raw, ("start",))
    given: dict[Place, float] = {}
    for name, value in table.items():
        reader.known(name, names, ("start", name), "component")
        given["start", name] = reader.number(value, ("start", name), PROBABILITY)
    shares = reader.shares(given, ("start",))
    return {name: p for name, p in zip(table, shares, strict=True) if name in names}
