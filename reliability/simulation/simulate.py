"""Runs the simulator that fits a model, and turns its counts into an estimate."""

import math
from collections.abc import Callable
from functools import partial
from statistics import NormalDist

import numpy as np

from reliability.chain.model import Chain
from reliability.errors import ModelError
from reliability.grammar.model import Grammar
from reliability.result import Simulation
from reliability.services.model import Services
from reliability.simulation.chain import ChainSimulator
from reliability.simulation.grammar import GrammarSimulator
from reliability.simulation.services import ServicesSimulator
from reliability.simulation.tally import Tally

MAX_RUNS = 100_000_000
CONFIDENCE = 0.95
VISITS_TO_FAILURE = "dtmc_2"
SIMULATED_METHODS = ("dtmc_1", VISITS_TO_FAILURE, "grammar", "services")

_BATCH = 200_000
_Z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)


def simulate(model: Chain | Grammar | Services, method: str, runs: int, seed: int) -> Simulation:
    """Estimates what `method`, one of SIMULATED_METHODS, solves for."""
    if not 1 <= runs <= MAX_RUNS or seed < 0:
        raise ModelError(f"A simulation takes 1 to {MAX_RUNS:,} runs, and a seed from 0.")
    generator, tally = np.random.default_rng(seed), Tally()
    run: Callable[[int, Tally], None]
    if isinstance(model, Chain):
        run = partial(ChainSimulator(model, generator).run, for_ever=method == VISITS_TO_FAILURE)
    elif isinstance(model, Grammar):
        run = GrammarSimulator(model, generator).run
    else:
        run = ServicesSimulator(model, generator).run
    try:
        for done in range(0, runs, _BATCH):
            run(min(_BATCH, runs - done), tally)
    except RecursionError as error:
        raise ModelError("The model nests too deeply to simulate.") from error

    if method == VISITS_TO_FAILURE:
        value, interval = _mean_life(tally, runs)
    else:
        value, hopeful = tally.successes / runs, tally.successes + tally.unfinished
        interval = _wilson(tally.successes, runs)[0], _wilson(hopeful, runs)[1]
    return Simulation(
        method=method,
        runs=runs,
        seed=seed,
        value=value,
        interval=interval,
        confidence=CONFIDENCE,
        unfinished=tally.unfinished,
        failures={label: count / runs for label, count in tally.failures.most_common()},
    )


def _wilson(successes: int, runs: int) -> tuple[float, float]:
    """Unlike the normal interval, Wilson's keeps a width when no run fails."""
    middle = (successes + _Z**2 / 2) / (runs + _Z**2)
    half = _Z * math.sqrt(successes * (runs - successes) / runs + _Z**2 / 4) / (runs + _Z**2)
    return middle - half if successes else 0.0, middle + half if successes < runs else 1.0


def _mean_life(tally: Tally, runs: int) -> tuple[float, tuple[float, float]]:
    if tally.unfinished:
        raise ModelError(
            "Failures are too rare to simulate: some runs had none. Ask for fewer runs."
        )
    mean = tally.lives / runs
    half = _Z * math.sqrt(max(tally.squares / runs - mean**2, 0) / max(runs - 1, 1))
    return mean, (max(mean - half, 1.0), mean + half)
