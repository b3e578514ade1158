"""The ways in which an operation can fail."""

from typing import NamedTuple

from archextract.facts import RiskKind


class Hazard(NamedTuple):
    kind: RiskKind
    raises: str
    family: str = ""
    """The class is a guess: a handler for any kind of this one shows what the author expects."""


DIVISION = Hazard("division", "ZeroDivisionError")
INDEX = Hazard("index", "IndexError")
KEY = Hazard("key", "KeyError")
UNPACKING = Hazard("unpacking", "ValueError")
NEXT = Hazard("next", "StopIteration")
NONE_ATTRIBUTE = Hazard("none", "AttributeError")
NONE_OPERAND = Hazard("none", "TypeError")
