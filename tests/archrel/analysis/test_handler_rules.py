"""By hand, with the default recovery of 0.9 and repeat of 0.5."""

import pytest

from archextract.risks import Handler, Protection
from archrel.analysis.handlers import HandlerRules
from reliability.prediction.assumptions import Assumptions
from reliability.prediction.escape import EscapeAnalysis
from reliability.prediction.system import FATAL, Link, System

LINEAGES = {f"m.{name}": (f"m.{name}", "m.Base", "Exception", "BaseException") for name in "ABC"}
RULES = HandlerRules([*LINEAGES, "KeyError", "ValueError"], LINEAGES, Assumptions())


def around(caught, action="recovers", **more):
    return Protection(0, 1, "try", (Handler(2, (caught,), action, **more),))


def test_a_handler_that_gives_up_keeps_the_exception_from_those_above():
    giving_up = around("Exception", "reraises", gives_up=True)
    passage = RULES.passage((around("KeyError"), giving_up, around("Exception")))
    assert passage.passes == pytest.approx({"KeyError": 0.1})
    assert passage.becomes == dict.fromkeys([*LINEAGES, "ValueError"], FATAL)


def test_classes_under_one_clause_are_all_translated():
    passage = RULES.passage((around("m.Base", "reraises", raises="m.C"), around("m.C")))
    assert passage.becomes == {"m.A": "m.C", "m.B": "m.C"}
    assert passage.passes == pytest.approx(dict.fromkeys(LINEAGES, 0.1))


def test_classes_that_only_a_handler_further_up_tells_apart_escape_differently():
    outer, inner = (RULES.passage((around(name),)).passes for name in ("m.A", "m.Base"))
    system = System([0, 0, 0], [Link(0, 1, 1, 1, 1, outer), Link(1, 2, 1, 1, 1, inner)])
    escapes = EscapeAnalysis(system).escapes({0: 1.0, 1: 1.0, 2: 1.0}, {0: 1.0})
    assert dict(escapes[2]) == pytest.approx({"m.A": 0.01, "m.B": 0.1, "m.C": 0.1})
