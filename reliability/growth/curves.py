"""The failures so far against time, as observed and by each fit; and the time to come."""

import math
from collections.abc import Sequence

import numpy as np

from reliability.arrays import Floats
from reliability.growth.model import Counts, History
from reliability.growth.result import Fit, Present
from reliability.result import Curves, Series

OBSERVED = "observed"
_MOST_POINTS, _SMOOTH_STEPS = 120, 40


def cumulative_failures(history: History, fits: Sequence[Fit], unit: str | None) -> Curves:
    """A long history is thinned. The observed series has values only where there are data."""
    if isinstance(history, Counts):
        times, totals = history.ends, np.cumsum(history.counts)
    else:
        times, totals = history.times, np.arange(1.0, history.failures + 1)
    kept = np.linspace(0, len(times) - 1, min(len(times), _MOST_POINTS)).round().astype(int)
    seen = dict(zip(times[kept].tolist(), totals[kept].tolist(), strict=True))
    seen[history.until] = float(history.failures)
    grid = np.union1d(np.linspace(0, history.until, _SMOOTH_STEPS + 1), list(seen))
    values = tuple(grid.tolist())
    series = (
        Series(OBSERVED, "Observed", "failures", tuple(map(seen.get, values))),
        *(Series(f.id, f.name, "failures", tuple(_mean(f, history, grid).tolist())) for f in fits),
    )
    return Curves(f"time in {unit}s" if unit else "time", values, series)


def _mean(fit: Fit, history: History, times: Floats) -> Floats:
    given = fit.parameters
    if fit.id == "constant_rate":
        return given["rate"] * times
    if fit.id in ("goel_okumoto", "jelinski_moranda"):
        faults, rate = given.values()
        return np.array([-faults * math.expm1(-rate * time) for time in times])
    faults, phi = given["N"], given["phi"]
    if isinstance(history, Counts):
        stays = np.cumprod(np.maximum(1 - phi * history.lengths ** given["alpha"], 0))
        found = np.interp(times, np.append(0, history.ends), np.append(0, faults * (1 - stays)))
        return np.asarray(found, np.float64)
    # Schick-Wolverton's mean has no closed form. This solves m' = sqrt(2 phi (N - m) / pi).
    left: Floats = np.maximum(1 - times * math.sqrt(phi / (2 * math.pi * faults)), 0) ** 2
    return faults * (1 - left)


def reliability_ahead(present: Present, times: Sequence[float]) -> Curves:
    """The chance of no failure in a further time, if nothing more is fixed."""
    rates = {
        "intensity": ("At the present intensity", present.intensity),
        "low": ("At the high end of its interval", present.interval[1]),
        "high": ("At the low end of its interval", present.interval[0]),
    }
    series = tuple(
        Series(key, name, "reliability", tuple(math.exp(-rate * time) for time in times))
        for key, (name, rate) in rates.items()
    )
    return Curves("time", tuple(times), series)
