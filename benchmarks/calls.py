"""Scores the call graph against the calls that eleven releases made while their own tests ran.

    python -m benchmarks.calls [--verbose] [RELEASE...]

Precision counts only callers that ran, and a call that the tests never made counts against it, so
it is a lower bound. Indirect calls count neither way.
"""

import argparse
import json
from pathlib import Path
from statistics import mean

from benchmarks.harness import release, result
from benchmarks.naming import Names

TRACES = Path(__file__).parent / "data" / "traces"
HELD_OUT = ("oauthlib", "tomlkit")
"""No rule or threshold was chosen by looking at these."""


def direct_calls(root: Path) -> set[tuple[str, str]]:
    """With the packages that a release carries inside, since its recording has their calls."""
    carried = [f"--exclude=!/{folder.relative_to(root)}/" for folder in root.glob("*/_vendor/*/")]
    analysis, names = result("analyze", root, *carried), Names(root)
    name = {f["id"]: names.of(f["path"], f["line"], f["kind"]) for f in analysis["functions"]}
    pairs = {(name[c["caller"]], name[c["callee"]]) for c in analysis["calls"] if not c["indirect"]}
    return {(a, b) for a, b in pairs if a and b and not b.endswith(":<module>")}


def score(file: Path, verbose: bool) -> tuple[float, float]:
    trace = json.loads(file.read_text())
    truth = set(map(tuple, trace["calls"]))
    found = {
        call for call in direct_calls(release(file.stem)) if call[0] in trace["tests_reaching"]
    }
    hits = len(found & truth)
    recall, precision = hits / len(truth), hits / len(found)
    note = "  held out" if file.stem.startswith(HELD_OUT) else ""
    print(
        f"{file.stem:20} {len(truth):5} calls  recall {recall:.3f}  precision {precision:.3f}{note}"
    )
    for label, calls in (("missed", truth - found), ("unseen", found - truth)) if verbose else ():
        print(*(f"  {label} {a} -> {b}" for a, b in sorted(calls)), sep="\n")
    return recall, precision


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("releases", nargs="*")
    parser.add_argument("--verbose", action="store_true")
    options = parser.parse_args()
    files = [TRACES / f"{name}.json" for name in options.releases] or sorted(TRACES.glob("*.json"))
    scores = [score(file, options.verbose) for file in files]
    print("mean recall {:.3f}, precision {:.3f}".format(*map(mean, zip(*scores, strict=True))))
