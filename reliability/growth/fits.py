"""The growth models of Verma's survey (2015, section 2.1), each fitted by maximum likelihood.

A fit is None where the likelihood has no finite maximum, which is what no growth looks like.
"""

import math
from collections.abc import Callable, Iterable

import numpy as np
from scipy.special import exprel, gammaincinv, gammaln, xlogy

from reliability.arrays import Floats
from reliability.growth.likelihood import DROP, Estimate, Likelihood, Terms, peak, span
from reliability.growth.model import Counts, History, Times
from reliability.growth.result import CONFIDENCE, NAMES, Fit

_STEEPEST_EXPONENTIAL = 30.0
_LARGEST_ALPHA = 4.0
_FEWEST_PERIODS_FOR_ALPHA, _SPREAD_FOR_ALPHA = 5, 1.5

_State = tuple[float, float]  # the present intensity, and the faults left


def constant_rate(history: History) -> Fit:
    """A Poisson process: the model of no growth, which the others have to beat."""
    rate = history.failures / history.until
    likelihood = float(xlogy(history.failures, rate)) - history.failures
    if isinstance(history, Counts):
        likelihood += _poisson_terms(history, history.lengths).shape
    interval = rate_interval(history.failures, history.until)
    name = NAMES["constant_rate"]
    return Fit(
        "constant_rate", name, {"rate": rate}, likelihood, 2 - 2 * likelihood, rate, interval
    )


def rate_interval(failures: int, time: float) -> tuple[float, float]:
    """Garwood's exact interval for a Poisson rate."""
    tail = (1 - CONFIDENCE) / 2
    low = float(gammaincinv(failures, tail)) if failures else 0.0
    return low / time, float(gammaincinv(failures + 1, 1 - tail)) / time


def goel_okumoto(history: History) -> Fit | None:
    """A Poisson process with the intensity `a b exp(-b t)`. The scale is `a b`."""
    until = history.until

    def rate_of_decay(decline: float) -> float:
        return math.expm1(decline) / until

    def terms(decline: float) -> Terms:
        b = rate_of_decay(decline)
        exposure = until * float(exprel(-b * until))
        if isinstance(history, Times):
            return Terms(-b * float(history.times.sum()), exposure)
        # Each period's mean is exp(-b start) times this; the first factor may underflow.
        within = history.lengths * exprel(-b * history.lengths)
        starts = np.append(0.0, history.ends[:-1])
        shape = _poisson_terms(history, within).shape - b * float(history.counts @ starts)
        return Terms(shape, exposure)

    def state(decline: float, scale: float) -> _State:
        b = rate_of_decay(decline)
        intensity = scale * math.exp(-b * until)
        return intensity, intensity / b if b else math.inf

    likelihood = Likelihood(history.failures, terms, _STEEPEST_EXPONENTIAL)
    best = likelihood.maximum()
    if best.decline in (0, likelihood.steepest):
        return None
    b = rate_of_decay(best.decline)
    outline = (state(*point) for point in likelihood.outline(best.log_likelihood - DROP))
    parameters = {"a": best.scale / b, "b": b}
    return _fit("goel_okumoto", parameters, best, state(best.decline, best.scale), outline)


def jelinski_moranda(history: Times) -> Fit | None:
    """Each failure removes one of N faults, and each fault left adds `phi` to the hazard."""
    return _fit_gaps("jelinski_moranda", history.gaps, 0.0, lambda hazard: hazard)


def schick_wolverton(history: Times) -> Fit | None:
    """As Jelinski-Moranda, but the hazard is also proportional to the time since a failure.

    That hazard is 0 just after a failure, so the intensity is one over the mean gap to come.
    """
    gaps = history.gaps
    shape = float(np.log(gaps[:-1]).sum())
    return _fit_gaps("schick_wolverton", gaps**2 / 2, shape, lambda k: math.sqrt(2 * k / math.pi))


def _fit_gaps(
    model: str, exposures: Floats, shape: float, intensity: Callable[[float], float]
) -> Fit | None:
    """The scale is `phi N`."""
    failures = len(exposures) - 1
    removed = np.arange(failures + 1.0)

    def terms(decline: float) -> Terms:
        shares = _shares_left(removed, failures, decline)
        return Terms(shape + float(np.log(shares[:-1]).sum()), float(shares @ exposures))

    def state(decline: float, scale: float) -> _State:
        left = _faults_left(failures, decline)
        return intensity(scale * (1 - failures / (failures + left))), left

    likelihood = Likelihood(failures, terms, math.log1p(failures))
    best = likelihood.maximum()
    if best.decline == 0 or not math.isfinite(best.log_likelihood):
        return None
    faults = failures + _faults_left(failures, best.decline)
    outline = (state(*point) for point in likelihood.outline(best.log_likelihood - DROP))
    parameters = {"N": faults, "phi": best.scale / faults}
    return _fit(model, parameters, best, state(best.decline, best.scale), outline)


def generalised_poisson(history: Counts) -> Fit | None:
    """A period of length t has the mean count `phi (N - failures before it) t^alpha`.

    Periods of much the same length say nothing of alpha, which is then 1. The intensity is that of
    a further period of the mean length.
    """
    failures, usual = history.failures, float(history.lengths.mean())
    removed = np.cumsum(history.counts) - history.counts

    def likelihood(alpha: float) -> Likelihood:
        stretch = (history.lengths / usual) ** alpha

        def terms(decline: float) -> Terms:
            return _poisson_terms(history, stretch * _shares_left(removed, failures, decline))

        return Likelihood(failures, terms, math.log1p(failures))

    def height(alpha: float) -> float:
        return likelihood(alpha).maximum().log_likelihood

    def state(decline: float, scale: float) -> _State:
        left = _faults_left(failures, decline)
        return scale * (1 - failures / (failures + left)) / usual, left

    has_alpha = bool(
        len(history.lengths) >= _FEWEST_PERIODS_FOR_ALPHA
        and history.lengths.max() >= _SPREAD_FOR_ALPHA * history.lengths.min()
    )
    alpha = peak(height, 0, _LARGEST_ALPHA) if has_alpha else 1.0
    best = likelihood(alpha).maximum()
    if best.decline == 0:
        return None
    floor = best.log_likelihood - DROP
    alphas = span(lambda a: height(a) - floor, 0, alpha, _LARGEST_ALPHA, 15) if has_alpha else [1.0]
    outline = (state(*point) for a in alphas for point in likelihood(a).outline(floor))
    faults = failures + _faults_left(failures, best.decline)
    phi = float(best.scale / faults / np.float64(usual) ** alpha)
    parameters = {"N": faults, "phi": phi, "alpha": alpha}
    present = state(best.decline, best.scale)
    return _fit("generalised_poisson", parameters, best, present, outline, fitted=2 + has_alpha)


def _faults_left(failures: int, decline: float) -> float:
    """The decline is `ln((N + 1) / (N + 1 - n))`: 0 for endless faults, `ln(n + 1)` for N = n."""
    if decline >= math.log1p(failures):
        return 0.0
    return max(failures / math.expm1(decline) - 1, 0.0) if decline else math.inf


def _shares_left(removed: Floats, failures: int, decline: float) -> Floats:
    return 1 - removed / (failures + _faults_left(failures, decline))


def _poisson_terms(history: Counts, means: Floats) -> Terms:
    shape = xlogy(history.counts, means).sum() - gammaln(history.counts + 1).sum()
    return Terms(float(shape), float(means.sum()))


def _fit(
    model: str,
    parameters: dict[str, float],
    best: Estimate,
    present: _State,
    outline: Iterable[_State],
    fitted: int = 2,
) -> Fit:
    intensities, faults = zip(present, *outline, strict=True)
    return Fit(
        id=model,
        name=NAMES[model],
        parameters=parameters,
        log_likelihood=best.log_likelihood,
        aic=2 * fitted - 2 * best.log_likelihood,
        intensity=present[0],
        interval=(min(intensities), max(intensities)),
        faults_left=present[1],
        faults_left_interval=(min(faults), max(faults) if max(faults) < math.inf else None),
    )
