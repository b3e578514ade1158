"""Solves `u = constant + factors u` as one would on paper, and writes down every step."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliability.arrays import Floats
from reliability.figures import format_number
from reliability.worked.writing import unknowns

_WIDTH = 90


@dataclass(frozen=True, eq=False)
class Substitution:
    equations: tuple[str, ...]
    steps: tuple[str, ...]
    values: Floats


def substitute(
    letter: str, names: Sequence[str], factors: Floats, constants: Floats, order: Sequence[int]
) -> Substitution:
    """Each unknown, in `order`, is put in terms of later ones; then the values are put back in.

    Where a chain's rows leak, as they do if every run ends, no divisor is 0.
    """
    rows = np.column_stack([factors, constants])
    symbols = [f"{letter}({name})" for name in names]

    def side(i: int) -> str:
        return unknowns(letter, names, rows[i, :-1], rows[i, -1])

    def filled(i: int, known: Sequence[int]) -> str:
        """Row i with the expressions of those unknowns in their places."""
        terms = [format_number(rows[i, -1])] if rows[i, -1] else []
        for j in np.flatnonzero(rows[i, :-1]).tolist():
            inner = side(j) if j in known else symbols[j]
            inner = f"({inner})" if " " in inner and j in known else inner
            terms.append(f"{format_number(rows[i, j])} * {inner}".removeprefix("1 * "))
        return " + ".join(terms)

    def put_in(i: int, known: Sequence[int]) -> None:
        if used := [j for j in known if rows[i, j]]:
            before, weights = filled(i, used), rows[i, used]
            rows[i, used] = 0
            rows[i] += weights @ rows[used]
            line, after = f"{symbols[i]} = {before}", f" = {side(i)}" * (before != side(i))
            is_long = len(line + after) > _WIDTH and after
            steps.extend([line, " " * len(symbols[i]) + after] if is_long else [line + after])

    equations = tuple(f"{symbols[i]} = {side(i)}" for i in range(len(names)))
    steps: list[str] = []
    for position, i in enumerate(order):
        # An earlier unknown's expression can bring in another that was dealt with since.
        while rows[i, list(order[:position])].any():
            put_in(i, order[:position])
        if loop := rows[i, i]:
            rows[i, i] = 0
            rest = f"({side(i)})" if " " in side(i) else side(i)
            rows[i] /= 1 - loop
            steps.append(f"{symbols[i]} = {rest} / (1 - {format_number(loop)}) = {side(i)}")
    for position in reversed(range(len(order))):
        put_in(order[position], order[position + 1 :])
    return Substitution(equations, tuple(steps), rows[:, -1])
