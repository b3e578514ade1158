"""The chance of each edge, by the kind of its branch. docs/control-flow.md explains the table."""

from typing import NamedTuple

from archextract.ir.draft import Choice, Condition, Ending, Fork, FunctionDraft, Suite

ASSERTION_FAILS = 0.01
OPTION_GIVEN = 0.05
"""That the user gives one particular option on the command line."""


class Branches(NamedTuple):
    """`python -m benchmarks.branches` holds these against recorded runs."""

    early_exit: float = 0.25
    """An arm that returns, breaks or continues, against one that goes on."""
    error_exit: float = 0.05
    """An arm that raises, against one that goes on."""
    handler: float = 0.1
    """That a `try` body raises into one of its handlers, which share this evenly."""
    loop_entered: float = 0.9
    most_lost: float = 0.6
    """The most that the early exits of one run of statements take from its main path."""

    def odds(self, ending: Ending) -> float:
        chance = {"continues": 0.5, "leaves": self.early_exit, "fails": self.error_exit}[ending]
        return chance / (1 - chance)


BRANCHES = Branches()

Arms = list[tuple[Ending, float]]
"""How each arm ends, and its share of the runs."""


class EdgeChances:
    """Shares the runs out among the arms of each choice, by how the arms end."""

    def __init__(self, draft: FunctionDraft, table: Branches) -> None:
        self._table = table
        self.chances = [1.0] * len(draft.edges)
        self.main_guards: dict[int, bool] = {}
        """The edges of a test of `__name__`, and whether each is that of a run as a script."""
        self.raising = [0.0] * len(draft.regions)
        """That each region's body raises into its handlers."""
        self._arms: dict[Choice, Arms] = {}
        self._losses: dict[Suite, float] = {}
        self._share_suite(draft.body, 1.0)

    def _share_suite(self, suite: Suite, damping: float) -> None:
        if not suite.choices:
            return
        loss = self._total_loss(suite)
        damping *= self._table.most_lost / loss if loss > self._table.most_lost else 1.0
        for choice in suite.choices:
            if choice.edges:
                self._share_region(
                    choice, self._table.handler * (damping if choice.kind == "try" else 1.0)
                )
            for condition, chance in zip(
                choice.conditions, self._test_chances(choice, damping), strict=False
            ):
                self._share_condition(condition, chance)
            for arm in choice.arms:
                self._share_suite(arm, damping)

    def _share_region(self, choice: Choice, raising: float) -> None:
        entering, *raised = choice.edges
        self.chances[entering], self.raising[choice.region] = 1 - raising, raising
        for edge in raised:
            self.chances[edge] = raising / len(raised)

    def _share_condition(self, condition: Condition | None, chance: float) -> None:
        if isinstance(condition, Fork):
            if condition.fixed:
                chance = float(condition.fixed in ("true", "script"))
            if condition.fixed in ("script", "import"):
                self.main_guards |= {condition.true: bool(chance), condition.false: not chance}
            self.chances[condition.true], self.chances[condition.false] = chance, 1 - chance
        elif condition is not None:
            # Each operand passes control on equally often, and together they give the whole's.
            root = 1 / len(condition.parts)
            if condition.operator == "and":
                chance **= root
            else:
                chance = 1 - chance if condition.operator == "not" else 1 - (1 - chance) ** root
            for part in condition.parts:
                self._share_condition(part, chance)

    def _test_chances(self, choice: Choice, damping: float) -> list[float]:
        """For each arm, the chance that it is taken when those before it were not."""
        if choice.kind == "loop":
            return [self._table.loop_entered]
        if choice.kind == "assert":
            return [1 - ASSERTION_FAILS * damping]
        if choice.kind != "if":
            return [1 / (left + 1) for left in range(len(choice.conditions), 0, -1)]
        arms = self._arms[choice]
        shares = [share for _, share in arms]
        staying = sum(share for ending, share in arms if ending == "continues")
        if damping < 1 and staying:
            growth = (1 - damping * (1 - staying)) / staying
            shares = [share * (growth if end == "continues" else damping) for end, share in arms]
        chances, rest = [], 0.0
        for share in reversed(shares):
            rest += share
            chances.append(share / rest)
        return chances[::-1]

    def _total_loss(self, suite: Suite) -> float:
        if suite not in self._losses:
            self._losses[suite] = sum(map(self._loss, suite.choices))
        return self._losses[suite]

    def _inner_loss(self, suite: Suite) -> float:
        return min(self._table.most_lost, self._total_loss(suite)) if suite.choices else 0.0

    def _loss(self, choice: Choice) -> float:
        """Roughly, the chance that the choice keeps the next statement from running."""
        if choice.kind == "if":
            arms = self._arms[choice] = _shares(choice, self._table)
            if all(ending != "continues" for ending, _ in arms):
                return 0.0  # it is the end of the main path, not a way off it
            return sum(
                share * (self._inner_loss(suite) if ending == "continues" else 1)
                for (ending, share), suite in zip(arms, choice.arms, strict=True)
            )
        if not choice.arms:
            return ASSERTION_FAILS if choice.kind == "assert" else 0.0
        leaving = any(handler.ending != "continues" for handler in choice.arms[1:])
        return self._inner_loss(choice.arms[0]) + self._table.handler * leaving


def _shares(choice: Choice, table: Branches) -> Arms:
    endings = [arm.ending for arm in choice.arms]
    # In `if ok: return x` followed by `raise`, the raise is the second arm.
    if choice.following and endings[-1] == "continues" and endings.count("continues") == 1:
        endings[-1] = choice.following
    if "continues" in endings:
        weights = [table.odds(ending) for ending in endings]
    else:
        weights = [1.0 if ending == "leaves" else table.odds(ending) for ending in endings]
    total = sum(weights)
    return [(ending, weight / total) for ending, weight in zip(endings, weights, strict=True)]
