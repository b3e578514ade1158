"""What a hazard that was measured on a sample of inputs may really be."""

from collections.abc import Mapping
from dataclasses import replace

from reliability.prediction.estimate import Estimates, hazard_of

Samples = Mapping[int, tuple[int, int]]
"""By function, the inputs that were tried and those that failed."""


def at_quantile(estimates: Estimates, samples: Samples, quantile: float, scale: float) -> Estimates:
    """With each sampled hazard at that quantile of its Jeffreys posterior.

    After a sample without failures the hazard is still mostly the assumed one, so it moves with
    `scale`, as far as the sample allows.
    """
    if not samples:
        return estimates
    from scipy.special import betaincinv

    operational, logical = estimates.operational.copy(), estimates.logical.copy()
    for function, (inputs, failures) in samples.items():
        known_logical = logical[function] * estimates.logical_known[function]
        measured = operational[function] + known_logical
        bound = hazard_of(float(betaincinv(failures + 0.5, inputs - failures + 0.5, quantile)))
        if measured:
            factor = bound / measured if failures else min(scale, max(1.0, bound / measured))
            operational[function] *= factor
            logical[function] += known_logical * (factor - 1)
    return replace(estimates, operational=operational, logical=logical)
