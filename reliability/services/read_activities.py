"""Reads the failure types, and the failure model of each activity."""

import math
from collections.abc import Mapping
from typing import Any

from reliability.reading.parameters import AMOUNT, COUNT, FAILURE_CHANCE, HORIZON, RELIABILITY
from reliability.reading.places import Place, is_text, quoted
from reliability.reading.reader import SUM_TOLERANCE, Reader
from reliability.services.model import CORRECT, Activity, FailureTypes

MAX_PROPAGATING = 10
MAX_STOPPING = 1000

_DEADLINE_KEYS = ("deadline", "times", "late")
_RESERVED = (CORRECT, "component", *_DEADLINE_KEYS)


def read_types(reader: Reader, top: Mapping[str, Any]) -> FailureTypes:
    lists: dict[str, list[str]] = {"stopping": [], "propagating": []}
    for key, limit in (("stopping", MAX_STOPPING), ("propagating", MAX_PROPAGATING)):
        listed = reader.items(top.get(key, []), (key,))
        if len(listed) > limit:
            reader.complain((key,), f"{len(listed):,} types; the limit is {limit:,}. Merge some.")
            reader.finish()
        for i, name in enumerate(listed):
            if not is_text(name) or not name.strip() or "+" in name:
                reader.complain((key, i), f'expected a name without "+", not {quoted(name)}.')
            elif name == CORRECT or (key == "propagating" and name in _RESERVED):
                reader.complain((key, i), f"{quoted(name)} is a key of activities; rename it.")
            elif any(name in names for names in lists.values()):
                reader.complain((key, i), f"{quoted(name)} is declared twice.")
            else:
                lists[key].append(name)
    return FailureTypes(tuple(lists["stopping"]), tuple(lists["propagating"]))


class ActivityReader:
    def __init__(self, reader: Reader, types: FailureTypes) -> None:
        self._reader, self._types = reader, types
        self._outcomes = {types.label(outcome): outcome for outcome in range(1, types.outcomes)}

    def read(self, name: str, raw: Any) -> Activity:
        reader, place = self._reader, ("activities", name)
        before, table = reader.problem_count, reader.table(raw, place)
        component = table.pop("component", name)
        if not is_text(component):
            reader.complain((*place, "component"), f"expected a name, not {quoted(component)}.")
        timing = {key: table.pop(key) for key in _DEADLINE_KEYS if key in table}
        rows = {0: self._deadline(timing, place)} if timing else {}
        for key, row in table.items():
            at = (*place, key)
            given = 0 if key == CORRECT else self._outcome(key, at, "input")
            failures = self._row(row, at)
            if given in rows:
                reader.complain(at, "there is a row for this input already.")
            elif given is not None and given >= self._types.inputs:
                reader.complain(at, f"{quoted(key)} stops a run, so it cannot be an input.")
            elif given is not None:
                rows[given] = failures
        if 0 not in rows and reader.problem_count == before:
            reader.complain(place, '"correct" is missing; write `correct = {}` if it cannot fail.')
        rows[0] = self._rescaled(rows.get(0, {}), place)
        return Activity(name, str(component), rows)

    def _outcome(self, label: Any, place: Place, what: str) -> int | None:
        if isinstance(label, str) and label in self._outcomes:
            return self._outcomes[label]
        propagating = self._types.propagating
        if isinstance(label, str) and "+" in label:
            names = [name.strip() for name in label.split("+")]
            known = [self._reader.known(n, propagating, place, "propagating type") for n in names]
            return sum({1 << propagating.index(name) for name in names}) if all(known) else None
        others = (CORRECT, "component") if what == "input" else self._types.stopping
        self._reader.known(label, (*propagating, *others), place, what)
        return None

    def _row(self, raw: Any, place: Place) -> dict[int, float]:
        reader, row = self._reader, {}
        for label, value in reader.table(raw, place).items():
            at = (*place, label)
            outcome = self._outcomes.get(label) or self._outcome(label, at, "failure type")
            chance = reader.number(value, at, FAILURE_CHANCE)
            if outcome in row:
                reader.complain(at, "this failure is in the row already.")
            elif outcome is not None:
                row[outcome] = chance
        total = math.fsum(row.values())
        if total > 1 + SUM_TOLERANCE and not reader.drawn:
            reader.complain(place, f"the probabilities sum to {total:.10g}, which is above 1.")
        return {outcome: chance / total for outcome, chance in row.items()} if total > 1 else row

    def _deadline(self, table: dict[str, Any], place: Place) -> dict[int, float]:
        """Verma: the chance to be late is the share of measured times beyond the deadline."""
        reader = self._reader
        present = [reader.require(table, key, place) for key in _DEADLINE_KEYS]
        if not all(present):
            return {}
        deadline = reader.number(table["deadline"], (*place, "deadline"), AMOUNT)
        runs = self._runs_by_time(table["times"], (*place, "times"))
        late = self._outcome(table["late"], (*place, "late"), "failure type")
        total = sum(count for _, count in runs)
        if runs and total == 0:
            reader.complain((*place, "times"), "all counts are 0.")
        beyond = sum(count for time, count in runs if time > deadline)
        return {late: beyond / total} if late and total > 0 else {}

    def _runs_by_time(self, raw: Any, place: Place) -> list[tuple[float, float]]:
        """A list has each run's time. A table counts the runs by their time, `inf` for never."""
        reader = self._reader
        if not isinstance(raw, Mapping) or not raw:
            listed = reader.items(raw, place, at_least=1)
            return [(reader.number(t, (*place, i), AMOUNT), 1) for i, t in enumerate(listed)]
        runs = []
        for key, count in reader.table(raw, place).items():
            at = (*place, key)
            if isinstance(count, Mapping) and not count.keys() & {"low", "high"}:
                reader.complain(at, 'put quotes around a time with a point, as in "1.5".')
            else:
                runs.append(
                    (reader.plain(_time(key), at, HORIZON), reader.number(count, at, COUNT))
                )
        return runs

    def _rescaled(self, row: dict[int, float], place: Place) -> dict[int, float]:
        """Lets `--set` give an activity a reliability: its failures keep their proportions."""
        at, total = (*place, "reliability"), math.fsum(row.values())
        reliability = self._reader.number(1.0, at, RELIABILITY)
        if at not in self._reader.overrides:
            return row
        if not row and reliability < 1:
            self._reader.complain(place, 'its "correct" row names no failure to make likelier.')
        return {
            o: (1 - reliability) * (p / total if total else 1 / len(row)) for o, p in row.items()
        }


def _time(key: str) -> float | str:
    try:
        return float(key)
    except ValueError:
        return key
