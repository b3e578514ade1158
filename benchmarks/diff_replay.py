"""Replays the last commits of git repositories through the default gate.

    python -m benchmarks.diff_replay CLONE... [--count 50] [--every] [--verbose]

Each commit of the main line is compared with its first parent. Commits that change no Python
outside tests and docs cannot fail, so they are passed over unless --every is given.
"""

import argparse
import subprocess
from collections import Counter
from pathlib import Path

from archrel.diff.compare import compare
from reports.diff.wording import part_text

_PRODUCT = ("*.py", ":!tests", ":!test", ":!docs", ":!examples")


def replay(clone: Path, count: int, every: bool, verbose: bool) -> bool:
    log = ["git", "log", "--first-parent", "--min-parents=1", f"-{count}", "--format=%h %s", "--"]
    commits = subprocess.check_output([*log, *(() if every else _PRODUCT)], cwd=clone, text=True)
    lines = commits.splitlines()
    failed, warned, rules = 0, 0, Counter()
    for line in lines:
        commit = line.split()[0]
        diff = compare(f"{commit}^", commit, clone)
        failed += diff.verdict == "fail"
        warned += diff.verdict == "pass" and bool(diff.findings)
        rules.update(finding.rule for finding in diff.findings)
        notable = diff.findings or abs(diff.change) > 0.02 * diff.base.failure
        if diff.verdict == "fail" or (verbose and notable):
            print(f"{diff.verdict} {part_text(diff, diff.change):>7} {line[:90]}")
            for finding in diff.findings[:8]:
                print(f"    {finding.path}:{finding.line} {finding.message}")
    print(
        f"{clone.name} at {lines[0].split()[0]}: of {len(lines)} commits {failed} fail "
        f"[at most {len(lines) // 50}] and {warned} warn [{len(lines) // 5}]; "
        f"findings: {dict(rules)}"
    )
    return failed <= len(lines) // 50


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clones", type=Path, nargs="+")
    parser.add_argument("--count", type=int, default=50)
    parser.add_argument("--every", action="store_true")
    parser.add_argument("--verbose", action="store_true")
    args = parser.parse_args()
    met = [replay(clone, args.count, args.every, args.verbose) for clone in args.clones]
    raise SystemExit(not all(met))


if __name__ == "__main__":
    main()
