"""Times the solvers against their targets: `python -m benchmarks.solvers [--quick]`.

Times are CPU seconds, without imports; OPENBLAS_NUM_THREADS=1 keeps idle threads out of them.
Each case runs in its own process, for its peak memory.
"""

import argparse
import random
import resource
import time
import tomllib
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import reliability.markov.sparse  # noqa: F401  (so that its import is not timed)
from reliability.arrays import Indices
from reliability.chain.model import Chain, Transitions
from reliability.chain.solve import solve_chain
from reliability.models import read_model, solve_model
from reliability.services.model import FailureTypes
from reliability.simulation.simulate import simulate

SHAPES = ("random", "pipeline", "band", "clusters", "grid")
STRUCTURES = ("sequence", "branch", "loop", "parallel", "retry", "try")


def successors(shape: str, size: int) -> Indices:
    """Four for each state. One beyond the last state ends the run."""
    generator, state = np.random.default_rng(0), np.arange(size)[:, None]
    if shape == "random":
        return generator.integers(0, size * 1.01, (size, 4))
    if shape == "pipeline":
        return state + generator.integers(1, 50, (size, 4))
    if shape == "band":
        return np.abs(state + np.array([-2, -1, 1, 3]))
    if shape == "clusters":
        inside = state // 50 * 50 + generator.integers(0, 50, (size, 3))
        return np.hstack([inside, state + generator.integers(1, 100, (size, 1))])
    side = round(size**0.5)
    return np.abs(state + np.array([-side, -1, 1, side]))


def sparse_chain(shape: str, size: int) -> Chain:
    target = np.minimum(successors(shape, size), size).ravel()
    unknown, ones = np.full(size, np.nan), np.ones(len(target))
    source = np.arange(size).repeat(4)
    return Chain(
        names=tuple(f"s{i}" for i in range(size)),
        start=np.eye(1, size)[0],
        transitions=Transitions(source, target, ones, ones < 0, ones / 4, ones * np.nan),
        reliability=1 - np.random.default_rng(1).random(size) * 1e-6,
        time=unknown,
        failure_rate=unknown,
        growth_a=unknown,
        growth_b=unknown,
    )


def pham_model(structure: str) -> dict[str, Any]:
    """Section 6.2: 28 stopping and 7 propagating types, and every probability drawn at random."""
    generator = random.Random(0)
    types = FailureTypes(tuple(f"S{i}" for i in range(28)), tuple(f"P{i}" for i in range(7)))
    failures = [types.label(outcome) for outcome in range(1, types.outcomes)]
    scale = 1e-11 if structure == "loop" else 1e-4
    parts = [f"a{i}" for i in range(1 if structure in ("loop", "retry") else 25)]
    activities = {
        part: {
            types.label(given): {failure: generator.random() * scale for failure in failures}
            for given in range(types.inputs)
        }
        for part in parts
    }
    body = {
        "sequence": parts,
        "branch": {"branch": [{"do": part} for part in parts]},
        "loop": {"loop": 2**25, "do": "a0"},
        "parallel": {"parallel": parts},
        "retry": {"retry": 25, "on": types.stopping[:14], "do": "a0"},
        "try": {
            "try": "a0",
            "catch": [{"on": generator.sample(types.stopping, 7), "do": p} for p in parts[1:]],
        },
    }[structure]
    return {
        "kind": "services",
        "stopping": types.stopping,
        "propagating": types.propagating,
        "usage": [{"do": body}],
        "activities": activities,
    }


def timed(action: Callable[[], object]) -> tuple[float, float]:
    start = time.process_time()
    action()
    return time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def time_chain(shape: str, size: int) -> tuple[float, float]:
    chain = sparse_chain(shape, size)
    return timed(lambda: solve_chain(chain))


def time_services(structure: str) -> tuple[float, float]:
    document = pham_model(structure)
    return timed(lambda: solve_model(read_model(document)))


def time_simulation() -> tuple[float, float]:
    example = Path(__file__).parents[1] / "examples" / "wang-styles.toml"
    model = read_model(tomllib.loads(example.read_text()))
    return timed(lambda: simulate(model, "dtmc_1", 1_000_000, 0))


def report(title: str, target: float | None, case: Callable[..., Any], *arguments: Any) -> bool:
    with ProcessPoolExecutor(1) as process:
        seconds, megabytes = process.submit(case, *arguments).result()
    met = target is None or (seconds < target and megabytes < 1024)
    goal = "" if target is None else f"  (under {target} s and 1 GB: {'met' if met else 'MISSED'})"
    print(f"{title:<44}{seconds:6.2f} s {megabytes:6.0f} MB{goal}", flush=True)
    return met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="leave out a million states")
    sizes = [10_000, 100_000] if parser.parse_args().quick else [10_000, 100_000, 1_000_000]
    met = [
        report(
            f"{shape} chain, {size:,} states",
            2 if size == 100_000 else None,
            time_chain,
            shape,
            size,
        )
        for shape in SHAPES
        for size in sizes
        if shape != "grid" or size < 1_000_000  # its LU factors would take gigabytes
    ]
    met += [report(f"Pham's {s}, read and solved", 2, time_services, s) for s in STRUCTURES]
    met.append(report("a million runs of wang-styles", 5, time_simulation))
    raise SystemExit(not all(met))


if __name__ == "__main__":
    main()
