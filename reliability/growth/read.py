"""Turns a document of kind "growth" into a Growth, or says everything that is wrong with it."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from reliability.arrays import Floats
from reliability.growth.clock import SHORTEST, TIME, Clock
from reliability.growth.model import Counts, Growth, History, Seeding, Times
from reliability.reading.parameters import Quantity
from reliability.reading.places import Place, is_text, quoted
from reliability.reading.reader import COMMON_KEYS, Reader

MAX_COMPONENTS = 1000
FORMS = ("gaps", "times", "counts")

_KEYS = (*COMMON_KEYS, *FORMS, "components", "periods", "ends", "since", "until", "unit", "seeding")
_FAILURES = Quantity("a whole number from 0 to 1e9", 0, 1e9, whole=True)
_FAULTS = Quantity("a whole number from 0 to 1,000,000", 0, 1e6, whole=True)
_LENGTH = TIME._replace(description="a length above 0, from 1e-30 to 1e30", low=SHORTEST)

_Histories = tuple[History, dict[str, History]]


def read_growth(document: Mapping[str, Any], reader: Reader | None = None) -> Growth:
    """
    >>> read_growth({"gaps": [1, 2, 4], "until": 10}).history.times.tolist()
    [1.0, 3.0, 7.0]
    """
    reader = reader or Reader()
    top = reader.table(document, (), _KEYS)
    forms = [form for form in FORMS if form in top]
    if not forms and "seeding" in top:
        alone = _read_seeding(reader, top["seeding"], None)
        reader.finish()
        return Growth(None, seeding=alone)
    if len(forms) != 1:
        reader.complain((), 'give the failures as one of "gaps", "times" and "counts".')
        reader.finish()
    form = forms[0]
    for key in ("components",) if form == "counts" else ("periods", "ends"):
        if key in top:
            hint = " Give `counts` a list for each component." * (form == "counts")
            reader.complain((key,), f"this does not go with {quoted(form)}.{hint}")
    key = "ends" if form == "counts" else form
    marks = reader.items(top.get(key, []), (key,))
    clock = Clock(reader, top, () if form == "gaps" else marks)
    if form == "counts":
        history, components = _read_counts(reader, top, marks, clock)
    else:
        history, components = _read_times(reader, top, marks, clock)
    if len(components) > MAX_COMPONENTS:
        reader.complain((), f"{len(components):,} components; the limit is {MAX_COMPONENTS:,}.")
    seeding = _read_seeding(reader, top["seeding"], history.failures) if "seeding" in top else None
    reader.finish()
    return Growth(history, components, seeding, clock.unit)


def _read_times(reader: Reader, top: dict[str, Any], marks: list[Any], clock: Clock) -> _Histories:
    owners = _read_owners(reader, top, len(marks))
    start = clock.since
    if "gaps" in top:
        times = np.cumsum([reader.plain(gap, ("gaps", i), TIME) for i, gap in enumerate(marks)])
    else:
        times = clock.positions(marks, "times")
        if not clock.is_dated:
            _check_order(reader, times, owners)
        start = float(times.min()) if start is None else start
        times = times - start
        if (times < 0).any():
            reader.complain(("since",), "it is later than the first failure.")
    reader.finish()
    order = np.argsort(times, kind="stable")
    if clock.since is None:
        order = order[1:]
        reader.note(
            (),
            'The first failure starts the clock and is not counted. Give "since" in a model file '
            "if the observation began earlier.",
        )
    elif len(times) > 2 and "since" not in top and times.min() > 0.9 * times.max():
        reader.note(
            (),
            f"Time counts from 0, and nothing failed before {times.min():g}. If the observation "
            'began later, give "since" in a model file.',
        )
    until = clock.until(start or 0.0, float(times.max(initial=0)))
    rows = defaultdict(list)
    for row in order.tolist() if owners else ():
        rows[owners[row]].append(row)
    return Times(times[order], until), {name: Times(times[r], until) for name, r in rows.items()}


def _read_owners(reader: Reader, top: dict[str, Any], failures: int) -> list[str]:
    if "components" not in top:
        return []
    names = reader.items(top["components"], ("components",))
    if len(names) != failures:
        reader.complain(
            ("components",),
            f"expected a name for each of {failures:,} failures, not {len(names):,}.",
        )
    for i, name in enumerate(names):
        if not is_text(name):
            reader.complain(("components", i), f"expected a name, not {quoted(name)}.")
    reader.finish()
    return names


def _check_order(reader: Reader, times: Floats, owners: list[str]) -> None:
    """Times that go up and down are most often gaps under the wrong name."""
    if (np.diff(times) <= 0).all():
        return
    latest: dict[str, float] = {}
    for i, time in enumerate(times.tolist()):
        owner = owners[i] if owners else ""
        if time < latest.get(owner, 0):
            reader.complain(
                ("times", i),
                f"{time:g} comes after {latest[owner]:g}. Put the times in order, or if they are "
                'the times between failures, call them "gaps".',
            )
            return
        latest[owner] = time


def _read_counts(reader: Reader, top: dict[str, Any], ends: list[Any], clock: Clock) -> _Histories:
    def row(raw: Any, place: Place) -> Floats:
        listed = reader.items(raw, place, at_least=1)
        return np.array([reader.plain(n, (*place, i), _FAILURES) for i, n in enumerate(listed)])

    raw, named = top["counts"], {}
    if isinstance(raw, Mapping) and raw:
        named = {n: row(r, ("counts", n)) for n, r in reader.table(raw, ("counts",)).items()}
    rows = list(named.values()) or [row(raw, ("counts",))]
    if len({len(counts) for counts in rows}) > 1:
        reader.complain(("counts",), "each component needs a count for every period.")
    reader.finish()
    lengths, start = _read_lengths(reader, top, ends, clock, len(rows[0]))
    reader.finish()
    last = float(lengths.sum())
    if quiet := clock.until(start, last) - last:
        lengths = np.append(lengths, quiet)
    reader.finish()

    def history(counts: Floats) -> Counts:
        return Counts(np.append(counts, 0.0) if quiet else counts, lengths)

    return history(np.sum(rows, axis=0)), {name: history(counts) for name, counts in named.items()}


def _read_lengths(
    reader: Reader, top: dict[str, Any], ends: list[Any], clock: Clock, count: int
) -> tuple[Floats, float]:
    """The periods' lengths, and when the first began."""
    key, start = "ends" if "ends" in top else "periods", clock.since
    if "ends" in top:
        if "periods" in top:
            reader.complain((), 'give "periods" or "ends", not both.')
        if start is None:
            reader.complain(("ends",), 'dates need "since", the start of the first period.')
        lengths = np.diff(clock.positions(ends, key), prepend=start or 0.0)
        for i in np.flatnonzero(lengths < SHORTEST).tolist() if start is not None else ():
            reader.complain((key, i), "a period must end later than it starts.")
    elif isinstance(raw := top.get(key, 1), list | tuple):
        lengths = np.array(
            [reader.plain(length, (key, i), _LENGTH) for i, length in enumerate(raw)]
        )
    else:
        lengths = np.full(count, reader.plain(raw, (key,), _LENGTH))
    if len(lengths) != count:
        reader.complain((key,), f"expected one for each of {count:,} counts, not {len(lengths):,}.")
    return lengths, start or 0.0


def _read_seeding(reader: Reader, raw: Any, failures: int | None) -> Seeding:
    """Without `found`, each failure of the history stands for one real fault."""
    place, keys = ("seeding",), ("seeded", "seeded_found", "found")
    table = reader.table(raw, place, keys)
    if failures is not None:
        table.setdefault("found", failures)
    seeded, seeded_found, found = (
        reader.exact(table[key], (*place, key), _FAULTS) if reader.require(table, key, place) else 0
        for key in keys
    )
    reader.finish()
    if seeded_found > seeded:
        reader.complain(place, f"{seeded_found:g} of {seeded:g} seeded faults cannot be found.")
    elif seeded_found == 0:
        reader.complain(place, "Mills' estimate needs at least one seeded fault to be found.")
    return Seeding(int(seeded), int(seeded_found), int(found))
