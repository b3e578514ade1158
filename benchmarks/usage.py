"""Scores usage against the share of a release's own tests that reached each function.

python -m benchmarks.usage
"""

import json
from pathlib import Path
from statistics import mean

from scipy.stats import spearmanr

from benchmarks.calls import TRACES
from benchmarks.harness import release, result
from benchmarks.naming import Names


def score(file: Path) -> float:
    root, reaching = release(file.stem), json.loads(file.read_text())["tests_reaching"]
    names = Names(root)
    functions = [f for f in result("analyze", root)["functions"] if f["kind"] == "function"]
    seen = [reaching.get(names.of(f["path"], f["line"], f["kind"]), 0) for f in functions]
    correlation = float(spearmanr([f["usage"] for f in functions], seen).statistic)
    print(f"{file.stem:20} {len(functions):5} functions  Spearman {correlation:.3f}")
    return correlation


if __name__ == "__main__":
    print(f"mean {mean(map(score, sorted(TRACES.glob('*.json')))):.3f}")
