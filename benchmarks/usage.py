"""Scores usage against the share of recorded runs that reached each function.

    python -m benchmarks.usage

The runs are a library's own tests, or an application's commands or requests. The fold is the median
ratio of estimate and record, whichever is larger over the other, among the functions that ran.
"""

import json
from pathlib import Path

import numpy as np
from scipy.stats import spearmanr

from benchmarks.calls import TRACES
from benchmarks.harness import release, result
from benchmarks.naming import Names
from benchmarks.record_sessions import SESSIONS

RECORDS = {
    "libraries": sorted(TRACES.glob("*.json")),
    "applications": sorted(SESSIONS.glob("*.json")),
}
HELD_OUT = {"held-out libraries": sorted((TRACES / "held-out").glob("*.json"))}
"""Nothing is fitted to these."""


def score(file: Path) -> tuple[float, float]:
    """The Spearman correlation, and the logarithm of the fold."""
    root, record = release(file.stem), json.loads(file.read_text())
    names, reaching = Names(root), record["tests_reaching"]
    functions = [f for f in result("analyze", root)["functions"] if f["kind"] == "function"]
    counts = [reaching.get(names.of(f["path"], f["line"], f["kind"]), 0) for f in functions]
    seen, usage = np.array(counts) / record["tests"], np.array([f["usage"] for f in functions])
    correlation = float(spearmanr(usage, seen).statistic)
    error = float(np.median(np.abs(np.log(usage[seen > 0] / seen[seen > 0]))))
    print(f"{file.stem:20} Spearman {correlation:.3f}, {np.exp(error):.1f}-fold", flush=True)
    return correlation, error


if __name__ == "__main__":
    for kind, files in (RECORDS | HELD_OUT).items():
        correlation, error = np.mean(list(map(score, files)), axis=0)
        print(f"{kind}: Spearman {correlation:.3f}, {np.exp(error):.1f}-fold\n")
