"""How figures are written for people."""

import math


def failure_decimals(reliability: float) -> int:
    """The decimals that show three digits of the failure chance, for a reliability below 1."""
    return 2 - math.floor(math.log10(1 - reliability))


def format_reliability(value: float) -> str:
    """Six decimals, or as many as show three digits of the failure chance. Never rounded to 1."""
    if not 0.001 <= value < 1:
        return format_number(value)
    decimals = max(6, failure_decimals(value))
    return repr(value) if decimals > 15 else f"{value:.{decimals}f}".rstrip("0")


def format_number(value: float) -> str:
    """Six significant digits, unless that would make 1 of something less."""
    text = f"{value + 0.0:.6g}"
    return format_reliability(value) if text == "1" and value < 1 - 1e-13 else text
