"""Carries out services as a program would, for a batch of runs at once."""

import numpy as np

from reliability.arrays import Indices
from reliability.errors import ModelError
from reliability.services.model import Activity, Services, Step
from reliability.simulation.tally import Dice, Tally

_MOST_STEPS = 200_000
_MOST_DRAWS = 300_000_000


class ServicesSimulator:
    """Each run's state is its outcome so far: a set of errors, or a stopping failure."""

    def __init__(self, model: Services, generator: np.random.Generator) -> None:
        self._model, self._random = model, generator
        self._inputs = model.types.inputs
        self._dice = [self._die(activity) for activity in model.activities]
        self._steps = self._draws = 0

    def run(self, runs: int, tally: Tally) -> None:
        self._steps = self._draws = 0
        users = self._model.users
        everyone = Step("branch", tuple(u.step for u in users), tuple(u.p for u in users))
        counts = np.bincount(self._carry_out(everyone, np.zeros(runs, dtype=np.intp))).tolist()
        tally.successes += counts[0]
        tally.failures.update(
            {self._model.types.label(o): n for o, n in enumerate(counts) if o and n}
        )

    def _die(self, activity: Activity) -> tuple[Dice, Indices, Indices]:
        """The dice, the outcome on each face, and the die for each input."""
        faces = [
            (die, outcome, p)
            for die, row in enumerate(activity.rows.values())
            for outcome, p in {**row, 0: 1 - sum(row.values())}.items()
        ]
        dice, outcomes, chances = (np.array(column) for column in zip(*faces, strict=True))
        own = {given: die for die, given in enumerate(activity.rows)}
        choice = np.array([own.get(given, own[0]) for given in range(self._inputs)])
        return Dice(dice, chances), outcomes, choice

    def _part(self, part: int, given: Indices) -> Indices:
        self._steps, self._draws = self._steps + 1, self._draws + len(given)
        if self._steps > _MOST_STEPS or self._draws > _MOST_DRAWS:
            raise ModelError("The runs are too long to simulate. Lower the loop or retry counts.")
        return self._carry_out(self._model.steps[part], given) if len(given) else given

    def _carry_out(self, step: Step, given: Indices) -> Indices:
        state = given.copy()
        match step.structure:
            case "activity":
                dice, outcomes, choice = self._dice[step.parts[0]]
                drawn = outcomes[dice.roll(choice[given], self._random)]
                keeps_errors = (choice[given] == choice[0]) & (drawn < self._inputs)
                return np.where(keeps_errors, drawn | given, drawn)
            case "branch":
                arm = self._random.choice(len(step.parts), len(given), p=step.numbers)
                for number, part in enumerate(step.parts):
                    state[arm == number] = self._part(part, given[arm == number])
            case "parallel" if step.parts:
                state[:] = 0
                for part in step.parts:
                    own = self._part(part, given)
                    joined = np.where(own >= self._inputs, own, state | own)
                    state = np.where(state >= self._inputs, state, joined)
            case "retry" | "try":
                state = self._part(step.parts[0], given).copy()
                self._recover(step, given, state)
            case _:
                for _ in range(int(step.numbers[0]) if step.numbers else 1):
                    for part in step.parts:
                        going = state < self._inputs
                        state[going] = self._part(part, state[going])
                    if (state >= self._inputs).all():
                        break
        return state

    def _recover(self, step: Step, given: Indices, state: Indices) -> None:
        if step.structure == "try":
            for handler, handled in zip(step.parts[1:], step.handled, strict=True):
                caught = np.isin(state, handled)
                state[caught] = self._part(handler, given[caught])
            return
        for _ in range(int(step.numbers[0])):
            if not (caught := np.isin(state, step.handled[0])).any():
                break
            state[caught] = self._part(step.parts[0], given[caught])
