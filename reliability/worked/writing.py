"""Sums, equations and matrices as a derivation writes them."""

from collections.abc import Iterable, Sequence

import numpy as np

from reliability.arrays import Floats
from reliability.chain.model import Chain
from reliability.figures import format_number
from reliability.result import WorkedStep

_WIDEST_MATRIX = 12


def dense(chain: Chain, weights: Floats) -> Floats:
    """A weight for each transition, as a matrix whose last column is END."""
    matrix = np.zeros((chain.size, chain.size + 1))
    matrix[chain.transitions.source, chain.transitions.target] = weights
    return matrix


def products(pairs: Iterable[tuple[float, float]]) -> str:
    terms = [f"{format_number(a)} * {format_number(b)}" for a, b in pairs if a and b]
    return " + ".join(terms) or "0"


def unknowns(letter: str, names: Sequence[str], factors: Floats, constant: float = 0) -> str:
    """
    >>> unknowns("x", ["a", "b", "c"], np.array([0.5, 0, 1]), 0.25)
    '0.25 + 0.5 * x(a) + x(c)'
    """
    terms = [format_number(constant)] if constant else []
    terms += [
        f"{format_number(factor)} * {letter}({name})".removeprefix("1 * ")
        for name, factor in zip(names, factors, strict=True)
        if factor
    ]
    return " + ".join(terms) or "0"


def matrix_step(
    title: str, text: str, matrix: Floats, rows: Sequence[str], columns: Sequence[str]
) -> WorkedStep:
    """A table, or for a wide matrix each row's entries that are not 0."""
    shown = [i for i, name in enumerate(columns) if name in rows or matrix[:, i].any()]
    if len(rows) > _WIDEST_MATRIX:
        lines = tuple(
            f"{name}: "
            + ", ".join(f"{columns[i]} {format_number(row[i])}" for i in shown if row[i])
            for name, row in zip(rows, matrix, strict=True)
        )
        return WorkedStep(title, text, lines)
    body = [
        (name, *(format_number(row[i]) for i in shown))
        for name, row in zip(rows, matrix, strict=True)
    ]
    return WorkedStep(title, text, table=(("", *(columns[i] for i in shown)), *body))
