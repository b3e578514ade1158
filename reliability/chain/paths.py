"""The path-based baselines, as Verma (2015) describes them."""

import math
import random
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean

import numpy as np
from msgspec.structs import replace

from reliability.chain.data import gather
from reliability.chain.flow import count_visits, find_reach
from reliability.chain.model import Chain
from reliability.chain.states import States
from reliability.solution import Method, Solution

DRAWN_PATHS = 1000
_MOST_STATES = 10_000
_MOST_STEPS = 300_000
_NEGLIGIBLE = 1e-20

_Rows = list[dict[int, tuple[float, float]]]  # by source and target: chance, and chance to survive


@np.errstate(all="ignore")
def with_path_methods(chain: Chain, solution: Solution) -> Solution:
    reach = find_reach(chain)
    data = gather(chain, reach)
    if not reach.terminating or reach.doomed.any() or data.states is None:
        return solution
    found: dict[str, Method | None] = {"Yacoub's algorithm": None, "the path average": None}
    if chain.size <= _MOST_STATES:
        rows = _rows(chain, data.states)
        time = np.ones(chain.size) if data.time is None else data.time
        horizon = chain.horizon
        if horizon is None:
            horizon = float(count_visits(chain, reach).mean @ time)
        found["Yacoub's algorithm"] = _yacoub(chain, rows, time.tolist(), horizon)
        found["the path average"] = _path_average(chain, rows, data.states)
    missing = [name for name, method in found.items() if method is None]
    notes = [f"There are too many or too long paths for {' and '.join(missing)}."] * bool(missing)
    methods = (*solution.methods, *filter(None, found.values()))
    return replace(solution, methods=methods, notes=(*solution.notes, *notes))


def _rows(chain: Chain, states: States) -> _Rows:
    edges = chain.transitions
    survival = np.where(edges.call, 1.0, states.works[edges.source]) * edges.link
    rows: _Rows = [{} for _ in chain.names]
    for source, target, p, survives in zip(
        edges.source.tolist(),
        edges.target.tolist(),
        edges.p.tolist(),
        survival.tolist(),
        strict=True,
    ):
        rows[source][target] = p, survives
    return rows


def _yacoub(chain: Chain, rows: _Rows, time: list[float], horizon: float) -> Method | None:
    """Sum over paths, each expanded until it ends or its time passes the horizon.

    A path that is cut counts as a success so far, so the figure is never below the composite.
    Paths that reach a state at the same time are merged.
    """
    frontier = {(state, 0.0): p for state, p in enumerate(chain.start.tolist()) if p}
    total, steps = 0.0, 0
    while frontier:
        following: defaultdict[tuple[int, float], float] = defaultdict(float)
        for (state, elapsed), weight in frontier.items():
            if state == chain.size or elapsed > horizon * (1 + 1e-9):
                total += weight
            elif weight > _NEGLIGIBLE:
                later = 0.0 if math.isinf(horizon) else float(f"{elapsed + time[state]:.12g}")
                for target, (p, survives) in rows[state].items():
                    following[target, later] += weight * p * survives
                if (steps := steps + len(rows[state])) > _MOST_STEPS:
                    return None
        frontier = following
    name = f"Paths cut at time {horizon:.4g} (Yacoub)"
    return Method("yacoub", name, min(total, 1.0), "reliability")


def _path_average(chain: Chain, rows: _Rows, states: States) -> Method | None:
    """Krishnamurthy and Mathur: the mean reliability of the paths that the tests take."""
    paths: Sequence[Sequence[int]] | None = chain.paths or _draw_paths(chain, rows)
    if paths is None:
        return None

    def reliability(path: Sequence[int]) -> float:
        last = rows[path[-1]].get(chain.size, (0, float(states.works[path[-1]])))[1]
        return last * math.prod(rows[here][there][1] for here, there in pairwise(path))

    origin = "given" if chain.paths else "drawn"
    name = f"Mean of {len(paths):,} {origin} paths (Krishnamurthy and Mathur)"
    return Method("krishnamurthy_mathur", name, fmean(map(reliability, paths)), "reliability")


def _draw_paths(chain: Chain, rows: _Rows) -> list[list[int]] | None:
    generator, paths, steps = random.Random(0), [], 0
    choices = [(list(row), np.cumsum([p for p, _ in row.values()]).tolist()) for row in rows]
    for state in generator.choices(range(chain.size), chain.start.tolist(), k=DRAWN_PATHS):
        path = []
        while state != chain.size:
            path.append(state)
            state = generator.choices(choices[state][0], cum_weights=choices[state][1])[0]
            if (steps := steps + 1) > _MOST_STEPS:
                return None
        paths.append(path)
    return paths
