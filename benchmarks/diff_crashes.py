"""Puts fixes of real crashes through the gate, undone and done.

python -m benchmarks.diff_crashes CLONES [--verbose]

CLONES is as for `benchmarks.crashes`. Only fixes that end the failure at its line count.
"""

import argparse
import csv
import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean

from benchmarks.crashes import snapshot
from benchmarks.harness import ARCHREL


def diff(base: Path, head: Path) -> dict:
    done = subprocess.run([ARCHREL, "diff", base, head, "--json", "-"], capture_output=True)
    return json.loads(done.stdout)


def outcomes(row: dict[str, str], broken: Path, fixed: Path) -> dict[str, bool]:
    undone, done = diff(fixed, broken), diff(broken, fixed)
    failing = {(row["path"], int(line)) for line in row["lines"].split(",")}
    is_told = any((each["path"], each["line"]) in failing for each in undone["findings"])
    return {
        "undone, a finding on the line": is_told,
        "undone, and it fails": is_told and undone["verdict"] == "fail",
        "done, it fails": done["verdict"] == "fail",
        "done, the figure improves": done["head"]["reliability"] > done["base"]["reliability"],
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clones", type=Path)
    parser.add_argument("--verbose", action="store_true")
    options = parser.parse_args()
    with (Path(__file__).parent / "data" / "crashes.tsv").open() as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["cleared"] == "yes"]
    broken, fixed = (
        [snapshot(options.clones.resolve(), row["repo"], row[side]) for row in rows]
        for side in ("parent", "fix")
    )
    with ThreadPoolExecutor(2) as pool:
        scores = list(pool.map(outcomes, rows, broken, fixed))
    for row, score in zip(rows, scores, strict=True) if options.verbose else ():
        print(row["repo"], row["fix"][:10], "; ".join(name for name in score if score[name]))
    for name in scores[0]:
        counted = [score[name] for score in scores]
        print(f"{name}: {sum(counted)} of {len(counted)}, {mean(counted):.0%}")
