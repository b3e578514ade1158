"""Which figures a chain gives for all the states that a run reaches."""

from dataclasses import dataclass

import numpy as np

from reliability.arrays import Floats
from reliability.chain.flow import Reach
from reliability.chain.model import Chain
from reliability.chain.states import States, by_reliability
from reliability.errors import ModelError
from reliability.reading.places import quoted


@dataclass(frozen=True, eq=False)
class Data:
    """A figure is None if a reached state lacks it, and 0 at other states that lack it."""

    states: States | None
    time: Floats | None
    rate: Floats | None
    growth: tuple[Floats, Floats] | None
    gaps: tuple[str, ...]


def gather(chain: Chain, reach: Reach) -> Data:
    gaps = []

    def complete(key: str, values: Floats) -> Floats | None:
        lacking = np.isnan(values) & reach.reached
        if lacking.any() and not np.isnan(values).all():
            names = [quoted(chain.names[i]) for i in np.flatnonzero(lacking)[:5]]
            more = f" and {lacking.sum() - 5:,} more" if lacking.sum() > 5 else ""
            gaps.append(f'"{key}" is missing for {", ".join(names)}{more}')
        return None if lacking.any() else np.nan_to_num(values)

    states = by_reliability(chain)
    works = complete("reliability", states.works)
    time, rate = complete("time", chain.time), complete("failure_rate", chain.failure_rate)
    growth_a = complete("growth", chain.growth_a)
    by_time = time is not None and growth_a is not None if reach.terminating else rate is not None
    if works is None and not by_time:
        raise ModelError(
            f"components: no method has the data that it needs: {'; '.join(gaps) or _NO_DATA}. "
            'Give each a "reliability", or a "failure_rate" and a "time".'
        )
    return Data(
        states=None if works is None else States(works, np.nan_to_num(states.fails)),
        time=time,
        rate=rate,
        growth=None if growth_a is None else (growth_a, np.nan_to_num(chain.growth_b)),
        gaps=tuple(gaps),
    )


_NO_DATA = '"time" is missing, or "growth" stands alone in a system that never ends'
