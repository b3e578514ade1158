"""Scores the listed risks against real crashes, and fits their relative priors.

    python -m benchmarks.crashes CLONES [--reuse] [--verbose]

CLONES holds a git clone of each project in data/crashes.tsv, as `owner+name`. Each row there is a
fix of a crash, with the line that failed; its lines and causes are model-labelled. The code before
each fix is analysed. --reuse takes the analyses of the last run.

The fit is a conditional logit: among the risks of one project, the one that crashed is drawn in
proportion to `(reach x prior) ** TEMPER`. Each project is scored with priors that were fitted
without it.
"""

import argparse
import builtins
import csv
import io
import json
import subprocess
import tarfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

from benchmarks.harness import CACHE, result

BUDGETS = (2, 10, 50)
"""Risks to read, per 1,000 lines of the project."""
TEMPER = 0.5
"""Below 1, since a fault on a path that every run takes has mostly been found already."""
SPREAD = 1.0
"""The standard deviation of each log prior around its guess, which 40 crashes cannot outweigh."""
GUESSES = {
    **dict.fromkeys(("division", "conversion", "none", "attribute", "type", "call"), 1e-4),
    **dict.fromkeys(("name", "domain", "mutation"), 1e-4),
    **dict.fromkeys(("index", "key", "next"), 5e-5),
    **dict.fromkeys(("unpacking", "raised"), 2e-5),
    "io": 2e-4,
    "likely": 10.0,
    "certain": 100.0,
    "outside": 3.0,
}
HELD = ("outside",)
"""People seldom commit a fix for a crash on malformed input, so these crashes undercount it."""
_GUESSED = np.log(list(GUESSES.values()))


@dataclass
class Case:
    project: str
    lines: int
    places: list[tuple[str, int, str]]
    is_hit: np.ndarray
    shares: np.ndarray
    reach: np.ndarray
    """A risk's share for each unit of its prior."""
    features: np.ndarray

    def depth(self, weights: np.ndarray) -> float:
        """The risks per 1,000 lines that come before the crash. A tie counts against it."""
        summed = Counter()
        for place, weight in zip(self.places, weights, strict=True):
            summed[place] += weight
        hits = [summed[place] for place, hit in zip(self.places, self.is_hit, strict=True) if hit]
        if not hits:
            return float("inf")
        return 1000 * int(sum(weight >= max(hits) for weight in summed.values())) / self.lines


def snapshot(clones: Path, repo: str, commit: str) -> Path:
    folder = CACHE / "snapshots" / commit
    if not folder.exists():
        clone = clones / repo.replace("/", "+")
        git = ["git", "-C", str(clone / "repo" if (clone / "repo").is_dir() else clone)]
        listed = subprocess.check_output([*git, "ls-tree", "-rz", "--name-only", commit], text=True)
        names = listed.split("\0")
        wanted = [n for n in names if n.endswith((".py", ".toml", ".cfg")) or n.startswith("bin/")]
        archive = subprocess.check_output([*git, "archive", commit, *wanted])
        with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
            tar.extractall(folder, [member for member in tar if member.isfile()])
    return folder


def names_it(listed: str, real: str) -> bool:
    """The real class or a base of it, other than Exception itself."""
    bases = {base.__name__ for base in getattr(getattr(builtins, real, None), "__mro__", ())}
    return listed.rpartition(".")[2] in {real, *bases} - {"Exception", "BaseException"}


def read_case(row: dict[str, str], clones: Path, reuse: bool) -> Case:
    root, kept = snapshot(clones, row["repo"], row["parent"]), CACHE / "risks" / row["parent"]
    if not (reuse and kept.exists()):
        kept.parent.mkdir(exist_ok=True)
        functions = result("analyze", root)["functions"]
        kept.write_text(json.dumps([[each["path"], each.get("risks", [])] for each in functions]))
    functions = json.loads(kept.read_text())
    lines = sum(len((root / path).read_bytes().splitlines()) for path in dict(functions))
    risks = [(path, risk) for path, own in functions for risk in own]
    failing = {(row["path"], int(line)) for line in row["lines"].split(",")}
    is_hit = [
        (p, r["line"]) in failing and names_it(r["raises"], row["exception"]) for p, r in risks
    ]
    shares = np.array([risk["share"] for _, risk in risks])
    return Case(
        row["repo"],
        lines,
        [(path, risk["line"], risk["raises"]) for path, risk in risks],
        np.array(is_hit),
        shares,
        np.maximum(shares / [risk["prior"] for _, risk in risks], 1e-12),
        np.array([[n in (r["kind"], r["grade"], r["origin"]) for n in GUESSES] for _, r in risks]),
    )


def fit(cases: list[Case], held: tuple[str, ...] = HELD) -> np.ndarray:
    """The logarithms of the priors and factors, in the order of GUESSES."""
    listed = [case for case in cases if case.is_hit.any()]

    def loss(logs: np.ndarray) -> tuple[float, np.ndarray]:
        total, gradient = (
            np.sum((logs - _GUESSED) ** 2) / 2 / SPREAD**2,
            (logs - _GUESSED) / SPREAD**2,
        )
        for case in listed:
            scores = TEMPER * (np.log(case.reach) + case.features @ logs)
            total += logsumexp(scores) - logsumexp(scores[case.is_hit])
            observed = softmax(scores[case.is_hit]) @ case.features[case.is_hit]
            gradient += TEMPER * (softmax(scores) @ case.features - observed)
        return total, gradient

    pairs = zip(GUESSES, _GUESSED, strict=True)
    bounds = [(log, log) if name in held else (None, None) for name, log in pairs]
    return minimize(loss, _GUESSED, jac=True, method="L-BFGS-B", bounds=bounds).x


def report(title: str, depths: list[float]) -> None:
    within = ", ".join(f"{mean(depth <= budget for depth in depths):.0%}" for budget in BUDGETS)
    print(f"{title}: within the first {', '.join(map(str, BUDGETS))} per 1,000 lines: {within}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clones", type=Path)
    parser.add_argument("--reuse", action="store_true")
    parser.add_argument("--verbose", action="store_true")
    options = parser.parse_args()
    with (Path(__file__).parent / "data" / "crashes.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    cases = [read_case(row, options.clones.resolve(), options.reuse) for row in rows]
    for row, case in zip(rows, cases, strict=True) if options.verbose else ():
        print(f"{case.depth(case.shares):6.1f} {row['cause']:8} {row['path']}:{row['lines']}")
    density = median(1000 * len(set(case.places)) / case.lines for case in cases)
    listed = mean(bool(case.is_hit.any()) for case in cases)
    print(f"{len(cases)} crashes: {listed:.0%} listed, among {density:.0f} risks per 1,000 lines")
    report("As archrel ranks them", [case.depth(case.shares) for case in cases])
    without = {p: fit([c for c in cases if c.project != p]) for p in {c.project for c in cases}}
    weights = [case.reach * np.exp(case.features @ without[case.project]) for case in cases]
    report("Leaving each project out", [c.depth(w) for c, w in zip(cases, weights, strict=True)])
    fitted = zip(GUESSES, np.exp(fit(cases)), strict=True)
    print("Fitted on all:", ", ".join(f"{name} {value:.2g}" for name, value in fitted))
    print(f"The factor for outside input, if it is not held: {np.exp(fit(cases, ())[-1]):.2g}")


if __name__ == "__main__":
    main()
