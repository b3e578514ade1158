"""Wang's call order and recursion (2002, chapter 5), solved exactly as a least fixed point."""

import math
from dataclasses import replace

import numpy as np

from reliability.errors import ModelError
from reliability.grammar.equations import Equations, callees_first, can_return
from reliability.grammar.model import Grammar
from reliability.solution import ComponentResult, Method, Solution, checked_reliability, finite

_MOST_ROUNDS = 300
_ROUNDING = 1e-14


@np.errstate(all="ignore")
def solve_grammar(grammar: Grammar) -> Solution:
    solved, perfect = least_fixed_point(grammar), least_fixed_point(_without_failures(grammar))
    success = sum(p * solved.works[symbol] for symbol, p in grammar.start.items())
    failure = min(sum(p * solved.fails[symbol] for symbol, p in grammar.start.items()), 1.0)
    never_ends = min(sum(p * perfect.fails[symbol] for symbol, p in grammar.start.items()), 1.0)
    reliability = checked_reliability(success, failure)

    parts = callees_first(grammar, can_return(perfect.grammar))
    influence = _adjoint(solved, parts)
    visits = [math.inf] * len(influence) if never_ends else _adjoint(perfect, parts)
    components = []
    for symbol, name in enumerate(grammar.names[: grammar.component_count]):
        own, onward = grammar.reliability[symbol], solved.callees_work(symbol)
        sensitivity = finite(influence[symbol] * onward) if onward else 0.0
        gain = None if sensitivity is None else sensitivity * (1 - own)
        components.append(
            ComponentResult(name, own, finite(visits[symbol]), None, sensitivity, gain)
        )
    return Solution(
        kind="grammar",
        reliability=reliability,
        failure_probability=failure,
        never_ends=never_ends,
        methods=(Method("grammar", "Least fixed point (Wang)", reliability, "reliability"),),
        components=tuple(components),
        notes=_notes(never_ends, components),
    )


def least_fixed_point(grammar: Grammar) -> Equations:
    """Newton's method from 0, one strongly connected part at a time."""
    equations = Equations(grammar)
    for part in callees_first(grammar, can_return(grammar)):
        _iterate(equations, part)
        if _is_recursive(grammar, part):
            _newton(equations, part)
    return equations


def _is_recursive(grammar: Grammar, part: list[int]) -> bool:
    callees = (callee for option in grammar.rules[part[0]] for callee, _ in option.calls)
    return len(part) > 1 or part[0] in callees


def _iterate(equations: Equations, part: list[int]) -> None:
    for symbol in part:
        equations.works[symbol], equations.fails[symbol] = equations.evaluate(symbol)


def _newton(equations: Equations, part: list[int]) -> None:
    for _ in range(_MOST_ROUNDS):
        works, fails = np.array([(equations.works[s], equations.fails[s]) for s in part]).T
        if fails.max() < _ROUNDING and _is_certain(equations, part):
            return
        next_works, next_fails = np.array([equations.evaluate(symbol) for symbol in part]).T
        residual = np.where(fails < 0.5, fails - next_fails, next_works - works)
        if (np.abs(residual) <= _ROUNDING / 8 * np.minimum(works, fails)).all():
            return
        step = equations.linearised(part).backward(residual)
        if not np.isfinite(step).all():
            break
        for symbol, x, y in zip(part, works + step, fails - step, strict=True):
            equations.works[symbol] = min(max(float(x), 0.0), 1.0)
            equations.fails[symbol] = min(max(float(y), 0.0), 1.0)
        _iterate(equations, part)
        if (np.abs(step) <= 1e-12 * np.minimum(works, fails)).all():
            return
    if not (np.abs(residual) <= 100 * _ROUNDING * np.minimum(works, fails)).all():
        name = equations.grammar.names[part[0]]
        raise ModelError(f"The recursion through {name} did not converge, so no figure is given.")


def _is_certain(equations: Equations, part: list[int]) -> bool:
    """Settles on exactly 1 if that solves the part.

    A recursion that only just ends takes the square root of any failure in its callees, so
    rounding that was left here would grow on the way up.
    """
    before = [(equations.works[symbol], equations.fails[symbol]) for symbol in part]
    for symbol in part:
        equations.works[symbol], equations.fails[symbol] = 1.0, 0.0
    if not any(equations.evaluate(symbol)[1] for symbol in part):
        return True
    for symbol, pair in zip(part, before, strict=True):
        equations.works[symbol], equations.fails[symbol] = pair
    return False


def _adjoint(equations: Equations, parts: list[list[int]]) -> list[float]:
    """`start (I - J)^-1`, callers first. With perfect parts, this is the mean number of calls."""
    grammar = equations.grammar
    weight = [grammar.start.get(symbol, 0.0) for symbol in range(len(grammar.names))]
    for part in reversed(parts):
        values = arriving = np.array([weight[symbol] for symbol in part])
        if arriving.any() and _is_recursive(grammar, part):
            values = np.full(len(part), np.inf)
            if np.isfinite(arriving).all():
                solved = equations.linearised(part).forward(arriving)
                if solved.min() >= 0 and solved.max() * _ROUNDING < arriving.sum():
                    values = solved
        inside = dict(zip(part, values.tolist(), strict=True))
        for symbol, value in inside.items():
            weight[symbol] = value
            for callee, slope in equations.slopes(symbol):
                if slope and callee not in inside:
                    weight[callee] += value * slope
    return weight


def _without_failures(grammar: Grammar) -> Grammar:
    rules = tuple(tuple(replace(option, link=1.0) for option in rule) for rule in grammar.rules)
    return replace(grammar, reliability=(1.0,) * len(rules), rules=rules)


def _notes(never_ends: float, components: list[ComponentResult]) -> tuple[str, ...]:
    notes = []
    if never_ends:
        notes.append("Some runs never end. That counts as failure, and visits have no mean.")
    elif any(component.visits is None for component in components):
        notes.append(
            "A recursion only just ends: the visits that are left out have no finite mean."
        )
    if any(component.sensitivity is None for component in components):
        notes.append("The sensitivities that are left out are infinite.")
    return tuple(notes)
