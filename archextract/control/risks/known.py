"""What is known of values at one place in a function. Guards add to it; assignments take away."""

from collections.abc import Iterable
from typing import Literal

from msgspec import Struct

Relation = Literal[
    "least",  # its length, or its size as a number, is at least the amount
    "has",  # it holds the other as key or substring, or as index with amount - 1 more after it
    "exactly",  # its length is the amount
    "size",  # it is the length of the other
    "is",  # it has that shape
    "checked",  # a test has passed its content, or what the word names
    "holds",  # it is the result of a test, whose keys are the other
    "place",  # about the code, not a value
]
Claim = tuple[Relation, str, str]
"""A relation, the key of the expression that it is about, and a second key or a word."""

MAIN: Claim = ("place", "", "main")
FAILING: Claim = ("place", "", "failing")
"""After a call that probably raises."""
_MOST_CLAIMS = 120
"""The oldest are dropped beyond this, which keeps a very long function linear."""


class Known(Struct, frozen=True, gc=False):
    """Never changed in place, for branches share it."""

    claims: dict[Claim, int]
    """True on every path to here. The number is the amount, where the relation has one."""
    maybe_none: frozenset[str]
    """The variables that are None on some path to here."""

    def adding(self, claims: dict[Claim, int]) -> "Known":
        if not claims:
            return self
        merged = self.claims.copy()
        for claim, amount in claims.items():
            merged[claim] = max(amount, merged.get(claim, 0))
        if len(merged) > _MOST_CLAIMS:
            kept = list(merged.items())[-_MOST_CLAIMS // 2 :]
            merged = dict(kept + [(MAIN, 1)] * (MAIN in merged))
        return Known(merged, self.maybe_none)

    def forgetting(self, key: str) -> "Known":
        """Without all that was known of the expression, and of those that it is a part of."""
        stale = [claim for claim in self.claims if key in claim[1] or key in claim[2]]
        if not stale and key not in self.maybe_none:
            return self
        claims = self.claims.copy()
        for claim in stale:
            del claims[claim]
        return Known(claims, self.maybe_none - {key})

    def lost_in(self, later: "Known") -> list[Claim]:
        """The lengths and keys that were known here, and are no longer known there."""
        theirs = later.claims
        return [c for c in self.claims if c not in theirs and c[0] in ("least", "has")]

    def without(self, lost: list[Claim]) -> "Known":
        claims = {claim: amount for claim, amount in self.claims.items() if claim not in lost}
        return Known(claims, self.maybe_none)

    def still_in(self, later: "Known") -> "Known":
        return self.without(lost) if (lost := self.lost_in(later)) else self

    def not_none(self, key: str) -> "Known":
        return Known(self.claims, self.maybe_none - {key}) if key in self.maybe_none else self


NOTHING = Known({}, frozenset())


def in_common(branches: Iterable[Known]) -> Known:
    """What is known where branches meet."""
    common = None
    branches = list(branches)
    for other in [known for known in branches if FAILING not in known.claims] or branches:
        if common is None:
            common = other
        elif other is not common:
            theirs = other.claims
            claims = {c: min(n, theirs[c]) for c, n in common.claims.items() if c in theirs}
            common = Known(claims, common.maybe_none | other.maybe_none)
    return common or NOTHING
