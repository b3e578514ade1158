"""What matters most."""

from collections.abc import Sequence

from reliability.solution import ComponentResult


def improvement_order(components: Sequence[ComponentResult]) -> tuple[str, ...]:
    """Wang's order: those that can improve, by what the same small improvement would give."""
    improvable = [component for component in components if (component.gain or 0) > 0]
    return tuple(c.name for c in sorted(improvable, key=lambda c: -_rounded(c.sensitivity)))


def bottlenecks(components: Sequence[ComponentResult]) -> tuple[str, ...]:
    """The fewest components that hold half of what there is to gain."""
    left = sum(max(component.gain or 0, 0) for component in components) / 2
    names = []
    for component in sorted(components, key=lambda c: -_rounded(c.gain)):
        if left <= 0:
            break
        names.append(component.name)
        left -= component.gain or 0
    return tuple(names)


def _rounded(value: float | None) -> float:
    """So that figures that differ only by rounding keep the model's order."""
    return float(f"{value or 0:.11e}")
