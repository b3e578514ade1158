"""The assumed chance of each kind of branch. docs/control-flow.md explains the table."""

import ast
from typing import NamedTuple

from archextract.control.flow.endings import Ending, ending
from archextract.control.names import ModuleNames
from archextract.control.survey import is_inert

EVEN = 0.5
"""A test about which nothing is known."""
EARLY_EXIT = 0.25
"""An arm that returns, breaks or continues, against one that goes on."""
ERROR_EXIT = 0.05
"""An arm that raises, against one that goes on."""
HANDLER = 0.1
"""That a `try` body raises into one of its handlers, which share this evenly."""
ASSERTION_FAILS = 0.01
LOOP_ENTERED = 0.9
MOST_LOST = 0.6
"""The most that the early exits of one run of statements take from its main path."""

_WEIGHT: dict[Ending, float] = {
    "continues": 1.0,
    "leaves": EARLY_EXIT / (1 - EARLY_EXIT),
    "fails": ERROR_EXIT / (1 - ERROR_EXIT),
}
_WRAPPERS = (ast.For, ast.AsyncFor, ast.While, ast.With, ast.AsyncWith)


class Arm(NamedTuple):
    """One way through an `if` chain or a `match`."""

    body: list[ast.stmt]
    ending: Ending
    share: float


def static_truth(test: ast.expr) -> bool | None:
    """The value of a test that is the same in every run."""
    if type(test) is ast.Constant:
        return bool(test.value)
    if type(test) is ast.Name:
        return False if test.id == "TYPE_CHECKING" else None
    if type(test) is ast.Attribute:
        return False if test.attr == "TYPE_CHECKING" else None
    return None


def main_guard(test: ast.expr) -> bool | None:
    """True for `__name__ == "__main__"`, False for its opposite, None for any other test."""
    if type(test) is not ast.Compare or len(test.ops) != 1:
        return None
    name, text = test.left, test.comparators[0]
    if type(name) is ast.Constant:
        name, text = text, name
    if type(name) is not ast.Name or name.id != "__name__":
        return None
    options = text.elts if isinstance(text, ast.Tuple | ast.List | ast.Set) else [text]
    if not any(type(option) is ast.Constant and option.value == "__main__" for option in options):
        return None
    return type(test.ops[0]) in (ast.Eq, ast.In, ast.Is)


def if_chain(statement: ast.If) -> list[ast.If]:
    """The `if` and each `elif` after it."""
    chain = [statement]
    while len(rest := _effective(chain[-1].orelse)) == 1 and type(rest[0]) is ast.If:
        chain.append(rest[0])
    return chain


def always_matches(case: ast.match_case) -> bool:
    return case.guard is None and is_irrefutable(case.pattern)


def is_irrefutable(pattern: ast.pattern) -> bool:
    if isinstance(pattern, ast.MatchOr):
        return is_irrefutable(pattern.patterns[-1])
    return isinstance(pattern, ast.MatchAs) and (
        pattern.pattern is None or is_irrefutable(pattern.pattern)
    )


def _effective(body: list[ast.stmt]) -> list[ast.stmt]:
    return [statement for statement in body if not is_inert(statement)]


class Odds:
    """Shares the runs out among the arms of each choice, by how the arms end."""

    def __init__(self, names: ModuleNames) -> None:
        self._names = names
        self._arms: dict[ast.stmt, list[Arm]] = {}
        self._losses: dict[ast.stmt, float] = {}

    def damping(self, body: list[ast.stmt]) -> float:
        """The factor on early exits that keeps this body's main path alive."""
        loss = self._total_loss(body)
        return MOST_LOST / loss if loss > MOST_LOST else 1.0

    def test_chances(self, choice: ast.If | ast.Match, damping: float) -> list[float]:
        """For each arm, the chance that it is taken when those before it were not."""
        arms = self._arms[choice]
        shares = [arm.share for arm in arms]
        staying = sum(arm.share for arm in arms if arm.ending == "continues")
        if damping < 1 and staying:
            growth = (1 - damping * (1 - staying)) / staying
            shares = [a.share * (growth if a.ending == "continues" else damping) for a in arms]
        chances, rest = [], 0.0
        for share in reversed(shares):
            rest += share
            chances.append(share / rest)
        return chances[::-1]

    def _total_loss(self, body: list[ast.stmt]) -> float:
        total = 0.0
        for place, statement in enumerate(body):
            if type(statement) in _LOSING:
                if statement not in self._losses:
                    self._losses[statement] = self._loss(statement, body, place)
                total += self._losses[statement]
        return total

    def _inner_loss(self, body: list[ast.stmt]) -> float:
        return min(MOST_LOST, self._total_loss(body))

    def _loss(self, statement: ast.stmt, body: list[ast.stmt], place: int) -> float:
        """Roughly, the chance that the statement keeps the next one from running."""
        if isinstance(statement, ast.If | ast.Match):
            arms = self._arms[statement] = self._share_out(statement, _next(body, place))
            if all(arm.ending != "continues" for arm in arms):
                return 0.0  # it is the end of the main path, not a way off it
            return sum(
                arm.share * (self._inner_loss(arm.body) if arm.ending == "continues" else 1)
                for arm in arms
            )
        if isinstance(statement, _WRAPPERS):
            return self._inner_loss(statement.body)
        if isinstance(statement, ast.Try | ast.TryStar):
            leaving = any(self._ending(h.body) != "continues" for h in statement.handlers)
            return self._inner_loss(statement.body + statement.orelse) + HANDLER * leaving
        return ASSERTION_FAILS

    def _share_out(self, choice: ast.If | ast.Match, following: ast.stmt | None) -> list[Arm]:
        bodies = _bodies(choice)
        endings = [self._ending(body) for body in bodies]
        # In `if ok: return x` followed by `raise`, the raise is the second arm.
        if following and endings[-1] == "continues" and endings.count("continues") == 1:
            endings[-1] = ending(following, self._names)
        if "continues" in endings:
            weights = [_WEIGHT[end] for end in endings]
        else:
            weights = [1.0 if end == "leaves" else _WEIGHT[end] for end in endings]
        total = sum(weights)
        return list(map(Arm, bodies, endings, [weight / total for weight in weights]))

    def _ending(self, body: list[ast.stmt]) -> Ending:
        last = next((s for s in reversed(body) if not is_inert(s)), None)
        if last is None:
            return "continues"
        if isinstance(last, ast.With | ast.AsyncWith):
            return self._ending(last.body)
        return ending(last, self._names)


_LOSING = frozenset({ast.If, ast.Match, ast.Try, ast.TryStar, ast.Assert, *_WRAPPERS})


def _bodies(choice: ast.If | ast.Match) -> list[list[ast.stmt]]:
    """The last is empty when no arm need be taken."""
    if isinstance(choice, ast.If):
        chain = if_chain(choice)
        return [link.body for link in chain] + [chain[-1].orelse]
    bodies = [case.body for case in choice.cases]
    return bodies if always_matches(choice.cases[-1]) else [*bodies, []]


def _next(body: list[ast.stmt], place: int) -> ast.stmt | None:
    later = (body[index] for index in range(place + 1, len(body)))
    return next((statement for statement in later if not is_inert(statement)), None)
