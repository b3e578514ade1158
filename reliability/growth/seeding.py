"""Mills' estimate of the faults in a program, from how many planted ones a test finds."""

import math
from bisect import bisect_left

from scipy.special import betaln

from reliability.growth.likelihood import DROP
from reliability.growth.model import Seeding
from reliability.growth.result import Mills

_MOST_FAULTS = 10**15


def mills(seeding: Seeding) -> Mills:
    """The test is taken to find the same share of the real faults as of the seeded ones.

    The interval is that of the hypergeometric likelihood. A seeded fault must have been found.
    """
    seeded, seeded_found, found = seeding.seeded, seeding.seeded_found, seeding.found
    faults = found * seeded / seeded_found

    def log_likelihood(real: int) -> float:
        return _log_choices(real, found) - _log_choices(real + seeded, found + seeded_found)

    best = math.floor(faults)
    floor = log_likelihood(best) - DROP
    fewest = bisect_left(range(found, best), True, key=lambda n: log_likelihood(n) >= floor)
    beyond = bisect_left(range(best, _MOST_FAULTS), True, key=lambda n: log_likelihood(n) < floor)
    most = max(best + beyond - 1, math.ceil(faults)) - found
    return Mills(seeded, seeded_found, found, faults, faults - found, (fewest, most))


def _log_choices(among: int, chosen: int) -> float:
    return -math.log(among + 1) - float(betaln(among - chosen + 1, chosen + 1))
