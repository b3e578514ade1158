"""What a hazard that was measured on a sample of inputs may really be."""

from collections.abc import Sequence
from dataclasses import replace

from reliability.prediction.hazards import Hazards, hazard_of
from reliability.prediction.model import Function


def at_quantile(
    own: Hazards, functions: Sequence[Function], quantile: float, scale: float
) -> Hazards:
    """With each sampled hazard at that quantile of its Jeffreys posterior.

    After a sample without failures the hazard is still mostly the assumed one, so it moves with
    `scale`, as far as the sample allows.
    """
    samples = {
        index: function.measured
        for index, function in enumerate(functions)
        if function.measured and not function.measured.exact and function.given is None
    }
    if not samples:
        return own
    hazard = own.hazard.copy()
    for index, sample in samples.items():
        rows = [row for row in own.rows(index) if own.known[row]]
        failures = sample.failures
        bound = hazard_of(share_at_quantile(failures, sample.inputs, quantile))
        if measured := hazard[rows].sum():
            hazard[rows] *= bound / measured if failures else min(scale, max(1.0, bound / measured))
    return replace(own, hazard=hazard)


def share_at_quantile(failures: float, runs: float, quantile: float) -> float:
    """Of the Jeffreys posterior of a failure probability."""
    from scipy.special import betaincinv

    return float(betaincinv(failures + 0.5, runs - failures + 0.5, quantile))
