"""How values move in one file."""

from archextract.facts import Fact


class ValueFacts(Fact):
    imports: tuple[tuple[int, str], ...] = ()
    """The level and the dotted name of each top-level import."""
