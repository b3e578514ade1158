"""A grammar's equations, and the solution put back into them."""

from collections.abc import Sequence

import numpy as np

from reliability.figures import format_number, format_reliability
from reliability.grammar.model import Grammar
from reliability.grammar.solve import least_fixed_point
from reliability.result import WorkedStep

MOST_SYMBOLS = 60


@np.errstate(all="ignore")
def work_grammar(grammar: Grammar) -> tuple[WorkedStep, ...]:
    if grammar.component_count > MOST_SYMBOLS:
        text = f"A derivation is shown for up to {MOST_SYMBOLS} components."
        return (WorkedStep("Too large to work through", text),)
    works = least_fixed_point(grammar).works
    unknowns = [f"x({name})" for name in grammar.names]
    values = [format_reliability(x) for x in works]
    starts = " + ".join(f"{format_number(p)} * {values[s]}" for s, p in grammar.start.items())
    total = min(sum(p * works[symbol] for symbol, p in grammar.start.items()), 1.0)
    return (
        WorkedStep(
            "Equations",
            "x is the chance that a call returns correctly: the component's own reliability, times "
            "the sum over its alternatives of their chance, their link and their callees' x.",
            tuple(f"{x} = {_side(grammar, s, unknowns)}" for s, x in enumerate(unknowns)),
        ),
        WorkedStep(
            "Least solution",
            "Start with every x at 0 and apply the equations until nothing changes. Newton's "
            "method reaches the same values sooner.",
            tuple(
                " = ".join(dict.fromkeys([x, _side(grammar, s, values), values[s]]))
                for s, x in enumerate(unknowns)
            ),
        ),
        WorkedStep(
            "Reliability",
            "Weigh each x by the chance to start there.",
            (f"R = {starts} = {format_reliability(total)}",),
        ),
    )


def _side(grammar: Grammar, symbol: int, callees: Sequence[str]) -> str:
    terms = []
    for alternative in grammar.rules[symbol]:
        factors = [format_number(value) for value in (alternative.p, alternative.link) if value < 1]
        factors += [callees[c] + f"^{times}" * (times > 1) for c, times in alternative.calls]
        terms.append(" * ".join(factors) or "1")
    own = format_reliability(grammar.reliability[symbol])
    return own if terms == ["1"] else f"{own} * ({' + '.join(terms)})"
