"""What tracing costs: `python -m benchmarks.tracing [--python OTHER]`.

Times are CPU seconds, archrel's own process included: the least of a few repeats.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import ARCHREL
from benchmarks.suites import SUITES

MOST_RATIO = 3
RENDERING = """
import glob, markdown
for name in sorted(glob.glob("docs/**/*.md", recursive=True)) * 3:
    markdown.markdown(open(name, encoding="utf-8").read(), extensions=["extra", "toc"])
"""
FIBONACCI = "def fib(n):\n    return n if n < 2 else fib(n - 1) + fib(n - 2)\nfib(32)\n"


def seconds(command: list[str], folder: Path, environment: dict[str, str]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", help="time only the programs, under this interpreter")
    parser.add_argument("--repeats", type=int, default=2)
    options = parser.parse_args()
    python, markdown = options.python or sys.executable, SUITES["markdown"]
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        (scratch / "fib.py").write_text(FIBONACCI)
        (scratch / "render.py").write_text(RENDERING)
        cases = [
            (f"tests of {suite.release}", suite.command(), suite.folder(), suite)
            for suite in SUITES.values()
            if not options.python
        ]
        cases += [
            ("Markdown on its docs", [python, f"{name}/render.py"], markdown.folder(), markdown),
            ("nothing but calls", [python, "fib.py"], scratch, markdown),
        ]
        for title, command, folder, suite in cases:
            tracing = [ARCHREL, "trace", "-o", f"{name}/out.trace", "--", *command]
            plain, traced = (
                min(seconds(c, folder, suite.environment()) for _ in range(options.repeats))
                for c in (command, tracing)
            )
            ratio = f"{traced / plain:.1f} times ({MOST_RATIO})"
            print(f"{title:<24} {plain:5.2f} s, traced {traced:5.2f} s: {ratio}", flush=True)


if __name__ == "__main__":
    main()
