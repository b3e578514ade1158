"""How sure: an interval for the result, from the parameters that are ranges or counts."""

from collections.abc import Callable, Mapping

import numpy as np

from reliability.arrays import Floats
from reliability.errors import ModelError
from reliability.models import Document, read_model, solve_model
from reliability.reading.parameters import Evidence, Range
from reliability.reading.places import Place, format_place
from reliability.reading.reader import Reader
from reliability.result import Uncertainty
from reliability.solution import Method

CONFIDENCE = 0.95
_MOST_DRAWS, _FEWEST_DRAWS = 400, 40
_NUMBERS_TO_READ = 2_000_000

_Figure = Callable[[Mapping[Place, float]], float]


def find_interval(
    document: Document, reader: Reader, headline: Method
) -> tuple[tuple[float, float], Uncertainty]:
    """The middle 95% of the results over a Latin hypercube of the uncertain parameters.

    `reader` has read the document. The interval is widened to hold the stated figure, which
    counts with no failure in them put at its edge.
    """

    def figure(values: Mapping[Place, float]) -> float:
        model = read_model(document, Reader({**reader.overrides, **values}, drawn=True))
        for method in solve_model(model).methods:
            if method.id == headline.id:
                return method.value
        raise ModelError(
            f"{headline.id} does not apply over all the ranges, so it has no interval."
        )

    # Counts that are ranges themselves vanish with the drawn probability that they stand for.
    doubts = {p: doubt for p, doubt in reader.doubts.items() if p[:-1] not in reader.doubts}
    draws = max(min(_MOST_DRAWS, _NUMBERS_TO_READ // reader.numbers_read), _FEWEST_DRAWS)
    generator = np.random.default_rng(0)
    columns = [generator.permutation(_strata(doubt, draws)) for doubt in doubts.values()]
    results = [figure(dict(zip(doubts, row, strict=True))) for row in np.array(columns).T.tolist()]
    tails = [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]
    low, high = np.quantile(results, tails, method="hazen").tolist()

    extremes = None
    ranges = {place: doubt for place, doubt in doubts.items() if isinstance(doubt, Range)}
    if len(ranges) == len(doubts) <= draws // 2:
        seen = [*results, headline.value, *_corners(ranges, figure)]
        extremes = min(seen), max(seen)
    how = Uncertainty(headline.id, tuple(map(format_place, doubts)), draws, CONFIDENCE, extremes)
    return (min(low, headline.value), max(high, headline.value)), how


def _strata(doubt: Range | Evidence, count: int) -> Floats:
    """The middles of `count` equally likely slices. Counts have Jeffreys' beta distribution."""
    middles = (np.arange(count) + 0.5) / count
    if isinstance(doubt, Evidence):
        from scipy.special import betaincinv

        return np.asarray(betaincinv(doubt.hits + 0.5, doubt.runs - doubt.hits + 0.5, middles))
    if doubt.whole:
        return np.asarray(np.floor(doubt.low + middles * (doubt.high - doubt.low + 1)))
    return np.asarray(doubt.low + middles * (doubt.high - doubt.low))


def _corners(ranges: Mapping[Place, Range], figure: _Figure) -> list[float]:
    """The results with each parameter at the end that alone is worse, and then better."""
    ends = {
        place: (r.low, r.high)
        if figure({place: r.low}) <= figure({place: r.high})
        else (r.high, r.low)
        for place, r in ranges.items()
    }
    return [figure({place: pair[side] for place, pair in ends.items()}) for side in (0, 1)]
