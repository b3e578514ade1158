"""The plan's steps against what has really failed."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from archrel.analysis.findings import Findings
from archrel.analysis.observed import WRONG_RESULT, listed_risk, suspects_of
from archrel.evidence.sites import Site
from reports.figures import counted


class Repair(NamedTuple):
    function: int
    line: int
    advice: str
    failures: int
    rows: tuple[int, ...]
    """The function's sources of failure that it removes."""


def repairs(found: Findings) -> list[Repair]:
    """One for each line that crashed, the most frequent first, and then for wrong results."""
    crashes = sorted(_of_crashes(found), key=lambda repair: -repair.failures)
    return crashes + sorted(_of_wrong_results(found), key=lambda repair: -repair.failures)


def _of_crashes(found: Findings) -> Iterator[Repair]:
    seen = found.evidence.seen
    by_line: dict[tuple[int, int], Counter[Site]] = defaultdict(Counter)
    for site, count in sorted(seen.crashes.items()):
        by_line[site.function, site.line][site] = count
    rows = _rows_of_sites(found)
    for (function, line), sites in by_line.items():
        names = " and ".join(site.type.rpartition(".")[2] for site, _ in sites.most_common(2))
        others = f" and {len(sites) - 2} more" if len(sites) > 2 else ""
        times = {1: "once", 2: "twice"}.get(sites.total()) or counted(sites.total(), "time")
        advice = f"Fix the {names}{others} that really happened here, {times}"
        removed = {rows[site] for site in sites if site in rows}
        removed |= {n for n, risk in enumerate(found.code[function].risks) if risk.line == line}
        yield Repair(function, line, advice, sites.total(), tuple(sorted(removed)))


def _rows_of_sites(found: Findings) -> dict[Site, int]:
    """A listed site has its risk's row. The other rated ones follow the risks, in their order."""
    seen, rows, added = found.evidence.seen, {}, Counter[int]()
    for site in (*seen.rated, *(site for site in seen.crashes if site not in seen.rated)):
        row = listed_risk(found.program, site)
        if row is None and site in seen.rated:
            row = len(found.code[site.function].risks) + added[site.function]
            added[site.function] += 1
        if row is not None and row < len(found.prediction.model.functions[site.function].sources):
            rows[site] = row
    return rows


def _of_wrong_results(found: Findings) -> Iterator[Repair]:
    """Each failed test names its likeliest suspect."""
    evidence, model = found.evidence, found.prediction.model
    tests: Counter[int] = Counter()
    for reached, count in evidence.traced.wrong.items() if evidence.traced else ():
        shares = suspects_of(reached, evidence, model)
        tests[max(shares, key=shares.__getitem__)] += count
    for function, count in sorted(tests.items()):
        code, sources = found.code[function], model.functions[function].sources
        rows = tuple(n for n, source in enumerate(sources) if source.raises == WRONG_RESULT)
        advice = f"Check {code.title}: it is the likeliest cause of {counted(count, 'failed test')}"
        yield Repair(function, code.line, advice, count, rows)
