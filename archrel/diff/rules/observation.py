"""What a rule returns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Observation:
    path: str
    line: int
    function: int | None
    wording: str
    """What happened and what to do, with `{}` for each of the `names`."""
    names: tuple[str, ...]
    """Text from the analysed project, which each report has to keep as text."""
    identity: str = ""
    """Tells it from the rule's others in the same function, whatever their lines."""
    mass: float = 0.0
    """The failure mass that it stands for."""
    only_warns: bool = False
