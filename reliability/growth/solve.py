"""Tests a history for a trend, fits the models to it, and says where it stands now."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from msgspec.structs import replace

from reliability.growth import fits
from reliability.growth.model import Counts, Growth, History, Times
from reliability.growth.result import NAMES, Fit, Present, Trend
from reliability.growth.seeding import mills
from reliability.growth.trend import FEWEST_FAILURES, find_trend
from reliability.solution import Method, Solution

RECENT_SHARE = 0.25


@np.errstate(all="ignore")
def solve_growth(model: Growth) -> Solution:
    """The first method is the present intensity, or without a history Mills' estimate."""
    seeding = mills(model.seeding) if model.seeding else None
    seeded = (
        [Method("mills", "Seeding (Mills)", seeding.faults_left, "faults left")] if seeding else []
    )
    if model.history is None:
        return Solution(kind="growth", methods=tuple(seeded), seeding=seeding)
    trend = find_trend(model.history)
    found, notes = _fit_all(model.history, trend)
    has_grown = trend is not None and trend.verdict == "growth"
    present = _present(model.history, trend, _best(found) if has_grown else None)
    if model.components:
        parts = {name: _component(part, has_grown) for name, part in model.components.items()}
        present = _everett(present, parts)
    methods = (
        Method("intensity", "Present intensity", present.intensity, "failure rate"),
        *(Method(fit.id, fit.name, fit.intensity, "failure rate") for fit in found),
        *seeded,
    )
    return Solution(
        kind="growth",
        methods=methods,
        growth=replace(present, unit=model.unit),
        fits=tuple(found),
        seeding=seeding,
        notes=tuple(notes),
    )


def _fit_all(history: History, trend: Trend | None) -> tuple[list[Fit], list[str]]:
    """The fits that exist, the constant rate first, and notes on the others."""
    constant, notes = fits.constant_rate(history), []
    if trend is None:
        needs = f"{FEWEST_FAILURES} failures" + " and 2 periods" * isinstance(history, Counts)
        return [constant], [f"A trend test or a growth model needs at least {needs}."]
    tried = {"goel_okumoto": fits.goel_okumoto(history)}
    if isinstance(history, Counts):
        tried["generalised_poisson"] = fits.generalised_poisson(history)
    else:
        tried["jelinski_moranda"] = fits.jelinski_moranda(history)
        if history.gaps[:-1].all():
            tried["schick_wolverton"] = fits.schick_wolverton(history)
        else:
            notes.append("Schick-Wolverton is left out: it allows no gap of 0 between failures.")
    if missing := [NAMES[model] for model, fit in tried.items() if fit is None]:
        cause = "" if trend.verdict == "growth" else ", since the data show no growth"
        notes.append(f"No fit exists for {', '.join(missing)}: no finite maximum{cause}.")
    found = [fit for fit in tried.values() if fit]
    if spent := [fit.name for fit in found if not _leaves_faults(fit)]:
        notes.append(
            f"No fault is left according to {', '.join(spent)}. Such a fit lies at the edge of its "
            "range and promises too much, so the present intensity does not rest on it."
        )
    return [constant, *found], notes


def _leaves_faults(fit: Fit) -> bool:
    return "N" not in fit.parameters or fit.faults_left != 0


def _best(found: Sequence[Fit]) -> Fit | None:
    growing = [fit for fit in found if fit.faults_left is not None and _leaves_faults(fit)]
    return min(growing, key=lambda fit: fit.aic, default=None)


def _present(history: History, trend: Trend | None, fit: Fit | None) -> Present:
    """By the fit if there is one; else the mean rate, of the last stretch if it has changed."""
    basis, failures, time = "constant_rate", history.failures, history.until
    if trend and trend.verdict != "none":
        basis, (failures, time) = "recent", _recent(history)
    return Present(
        failures=history.failures,
        observed=history.until,
        trend=trend,
        basis=fit.id if fit else basis,
        intensity=fit.intensity if fit else failures / time,
        interval=fit.interval if fit else fits.rate_interval(failures, time),
        faults_left=fit.faults_left if fit else None,
        faults_left_interval=fit.faults_left_interval if fit else None,
    )


def _recent(history: History) -> tuple[int, float]:
    """The failures in the last quarter, or in the periods that cover it, and that time."""
    start = (1 - RECENT_SHARE) * history.until
    if isinstance(history, Times):
        return int((history.times > start).sum()), history.until - start
    late = history.ends > start
    return int(history.counts[late].sum()), float(history.lengths[late].sum())


def _component(history: History, system_has_grown: bool) -> Present:
    """A component has too few failures to prove growth that the whole shows, so that counts too."""
    trend = find_trend(history)
    has_grown = trend is not None and (system_has_grown or trend.verdict == "growth")
    return _present(history, trend, fits.goel_okumoto(history) if has_grown else None)


def _everett(pooled: Present, parts: Mapping[str, Present]) -> Present:
    """Everett (1999): components fail independently, so their intensities add up.

    On each side their intervals' widths add in squares (Zou and Donner's MOVER).
    """
    total = math.fsum(part.intensity for part in parts.values())
    below, above = (
        math.hypot(*(part.interval[side] - part.intensity for part in parts.values()))
        for side in (0, 1)
    )
    return replace(
        pooled,
        basis="everett",
        intensity=total,
        interval=(max(total - below, 0.0), total + above),
        components=dict(sorted(parts.items(), key=lambda item: (-item[1].intensity, item[0]))),
    )
