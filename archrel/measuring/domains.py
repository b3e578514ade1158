"""Sets of values to try. A value is Python source, so that each call gets a fresh copy."""

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from typing import Protocol

_LONGEST_COUNTED = 20


class Domain(Protocol):
    """All of a domain's values are equally likely, except where a length is drawn first."""

    @property
    def size(self) -> float:
        """Infinite if the values cannot be counted."""

    def draw(self, generator: random.Random) -> str: ...

    def values(self) -> Iterator[str]: ...


@dataclass(frozen=True)
class Choices:
    choices: tuple[str, ...]

    @property
    def size(self) -> float:
        return len(self.choices)

    def draw(self, generator: random.Random) -> str:
        return generator.choice(self.choices)

    def values(self) -> Iterator[str]:
        return iter(self.choices)


@dataclass(frozen=True)
class Steps:
    """Counted in decimals, so that ten steps of 0.1 from -1 land on 0."""

    first: int | Decimal
    step: int | Decimal
    count: int

    @property
    def size(self) -> float:
        return self.count

    def draw(self, generator: random.Random) -> str:
        return self._at(generator.randrange(self.count))

    def values(self) -> Iterator[str]:
        return map(self._at, range(self.count))

    def _at(self, place: int) -> str:
        value = self.first + place * self.step
        return repr(value if isinstance(value, int) else float(value))


@dataclass(frozen=True)
class Reals:
    low: float
    high: float
    size = math.inf

    def draw(self, generator: random.Random) -> str:
        share = generator.random()
        return repr(self.low * (1 - share) + self.high * share)  # `high - low` may overflow

    def values(self) -> Iterator[str]:
        raise TypeError("Real numbers cannot be listed.")


@dataclass(frozen=True)
class Sequences:
    """Each length is equally likely. Were each sequence, a sample would hold no short ones."""

    item: Domain
    lengths: range
    is_text: bool

    @property
    def size(self) -> float:
        """In shares of equal weight: a short sequence stands several times."""
        if self.item.size == math.inf or self.lengths[-1] > _LONGEST_COUNTED:
            return math.inf
        return int(len(self.lengths) * self.item.size ** self.lengths[-1])

    def draw(self, generator: random.Random) -> str:
        length = generator.choice(self.lengths)
        return self._join([self.item.draw(generator) for _ in range(length)])

    def values(self) -> Iterator[str]:
        for items in product(self.item.values(), repeat=self.lengths[-1]):
            for length in self.lengths:
                yield self._join(items[:length])

    def _join(self, items: Sequence[str]) -> str:
        return repr("".join(items)) if self.is_text else f"[{', '.join(items)}]"


def size_of(domains: Sequence[Domain]) -> float:
    sizes = [domain.size for domain in domains]
    return math.inf if math.inf in sizes else math.prod(sizes)


def choose_inputs(domains: Sequence[Domain], samples: int, seed: int) -> list[tuple[str, ...]]:
    """All inputs if there are at most `samples`, or else that many drawn independently."""
    if size_of(domains) <= samples:
        return list(product(*(domain.values() for domain in domains)))
    generator = random.Random(seed)
    return [tuple(domain.draw(generator) for domain in domains) for _ in range(samples)]
