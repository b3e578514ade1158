"""A grammar's equations, and the solution put back into them."""

import math
from collections.abc import Sequence

import numpy as np

from reliability.figures import format_number, format_reliability
from reliability.grammar.model import Grammar
from reliability.grammar.solve import least_fixed_point
from reliability.result import WorkedStep
from reliability.solution import Solution
from reliability.worked.writing import unknowns

MOST_SYMBOLS = 60


@np.errstate(all="ignore")
def work_grammar(grammar: Grammar, solution: Solution) -> tuple[WorkedStep, ...]:
    if grammar.component_count > MOST_SYMBOLS:
        text = f"A derivation is shown for up to {MOST_SYMBOLS} components."
        return (WorkedStep("Too large to work through", text),)
    works = least_fixed_point(grammar).works
    symbols = [f"x({name})" for name in grammar.names]
    values = [format_reliability(x) for x in works]
    starts = " + ".join(f"{format_number(p)} * {values[s]}" for s, p in grammar.start.items())
    total = min(sum(p * works[symbol] for symbol, p in grammar.start.items()), 1.0)
    return (
        WorkedStep(
            "Equations",
            "x is the chance that a call returns correctly: the component's own reliability, times "
            "the sum over its alternatives of their chance, their link and their callees' x.",
            tuple(f"{x} = {_side(grammar, s, symbols)}" for s, x in enumerate(symbols)),
        ),
        WorkedStep(
            "Least solution",
            "Start with every x at 0 and apply the equations until nothing changes. Newton's "
            "method reaches the same values sooner.",
            tuple(
                " = ".join(dict.fromkeys([x, _side(grammar, s, values), values[s]]))
                for s, x in enumerate(symbols)
            ),
        ),
        WorkedStep(
            "Reliability",
            "Weigh each x by the chance to start there.",
            (f"R = {starts} = {format_reliability(total)}",),
        ),
        *_sensitivities(grammar, works, solution),
    )


def _sensitivities(
    grammar: Grammar, works: Sequence[float], solution: Solution
) -> list[WorkedStep]:
    """Left out where one is infinite, as at the edge of a recursion that never ends."""
    if any(component.sensitivity is None for component in solution.components):
        return []
    size = len(grammar.names)
    slopes, onward = np.zeros((size, size)), np.zeros(size)
    for symbol, rule in enumerate(grammar.rules):
        for option in rule:
            powers = [works[callee] ** times for callee, times in option.calls]
            onward[symbol] += option.p * option.link * math.prod(powers)
            for i, (callee, times) in enumerate(option.calls):
                rest = math.prod(powers[:i] + powers[i + 1 :]) * option.p * option.link
                slope = times * works[callee] ** max(times - 1, 0) * rest
                slopes[symbol, callee] += grammar.reliability[symbol] * slope
    equations = [
        f"y({name}) = {unknowns('y', grammar.names, slopes[:, s], grammar.start.get(s, 0))}"
        for s, name in enumerate(grammar.names)
    ]
    lines = [
        f"S({c.name}) = y({c.name}) * {format_number(rest)} = {format_number(c.sensitivity or 0)}"
        for c, rest in zip(solution.components, onward, strict=False)
    ]
    text = (
        "y is the derivative of R by an x: its chance to be the start, plus each caller's y times "
        "the derivative of that caller's equation. A component's sensitivity S is its y times the "
        "bracket of its own equation."
    )
    return [WorkedStep("Sensitivities", text, (*equations, *lines))]


def _side(grammar: Grammar, symbol: int, callees: Sequence[str]) -> str:
    terms = []
    for alternative in grammar.rules[symbol]:
        factors = [format_number(value) for value in (alternative.p, alternative.link) if value < 1]
        factors += [callees[c] + f"^{times}" * (times > 1) for c, times in alternative.calls]
        terms.append(" * ".join(factors) or "1")
    own = format_reliability(grammar.reliability[symbol])
    return own if terms == ["1"] else f"{own} * ({' + '.join(terms)})"
