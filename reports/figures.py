"""Numbers in words, the same in every report."""

from reliability.figures import failure_decimals


def reliability_text(reliability: float) -> str:
    """With three digits of the failure probability, so that it is never rounded up to 1."""
    if reliability >= 1:
        return "1"
    return f"{reliability:.{min(16, max(3, failure_decimals(reliability)))}f}"


def odds_text(failure: float) -> str:
    """`1 in 340`, with two significant digits."""
    if failure <= 0:
        return "none"
    if failure > 0.2:
        return f"{min(99, round(failure * 100)) if failure < 1 else 100} in 100"
    return f"1 in {float(f'{1 / failure:.2g}'):,.0f}"


def percent_text(share: float) -> str:
    """Never 0% for something that happens, nor 100% for something that may not."""
    if 0 < share < 0.00005:
        return "<0.01%"
    if 0.995 <= share < 1 - 1e-9:
        return ">99%"
    digits = 0 if share >= 0.0995 or share <= 0 else 1 if share >= 0.00095 else 2
    return f"{share:.{digits}%}"


def number_text(value: float, digits: int = 3) -> str:
    """With all of a large number's whole digits, and those that tell a chance from 1."""
    if abs(value) >= 10**digits - 0.5:
        return f"{value:,.0f}"
    text = f"{value:.{digits}g}"
    return number_text(value, digits + 1) if text == "1" and value < 1 - 1e-12 else text


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
