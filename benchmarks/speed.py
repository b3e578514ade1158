"""The time and memory of whole commands. Run it on an otherwise idle machine.

python -m benchmarks.speed [--repeats N] [--large FOLDER]
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from benchmarks.harness import ARCHREL, release

PARSE = """
import ast, pathlib, sys
for file in pathlib.Path(sys.argv[1]).rglob("*.py"):
    ast.parse(file.read_bytes())
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    processor_seconds: float
    megabytes: float
    """Of the largest process."""

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.megabytes:.0f} MB"


def cost(scratch: Path, *command: object) -> Cost:
    environment = os.environ | {"XDG_CACHE_HOME": str(scratch / "cache")}
    start = time.perf_counter()
    process = subprocess.Popen(
        list(map(str, command)),
        cwd=scratch,
        env=environment,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{command} exited {process.returncode}")
    return Cost(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)


def analyse(scratch: Path, project: Path) -> Cost:
    return cost(scratch, ARCHREL, "analyze", project, "--json", "result.json")


def lines_analysed(scratch: Path) -> int:
    return sum(m["lines"] for m in json.loads((scratch / "result.json").read_bytes())["modules"])


def edit(project: Path, name: str) -> None:
    with max(project.rglob("*.py"), key=lambda f: f.stat().st_size).open("a") as largest:
        largest.write(f"\n\ndef {name}(x):\n    return x + 1\n")


def django_once(scratch: Path) -> dict[str, Cost]:
    base = shutil.copytree(release("django-5.2.20"), scratch / "base")
    project = shutil.copytree(base, scratch / "project")
    used = {"parse": cost(scratch, sys.executable, "-c", PARSE, project)}
    used["cold"], used["unchanged"] = analyse(scratch, project), analyse(scratch, project)
    for command in ("explain", "raises"):
        used[command] = cost(scratch, ARCHREL, command, "QuerySet.get", "--project", project)
    edit(project, "added")
    used["one edit"] = analyse(scratch, project)
    edit(project, "another")
    used["diff of one edit"] = cost(scratch, ARCHREL, "diff", base, project)
    return used


def django(repeats: int) -> float:
    """Returns the cold time per line."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as folder:
            runs.append(django_once(Path(folder)))
            lines = lines_analysed(Path(folder))

    def ratio(work: str, to: str, field: str = "seconds") -> float:
        return median(getattr(run[work], field) / getattr(run[to], field) for run in runs)

    for work, last in runs[-1].items():
        print(
            f"Django, {work}: {ratio(work, 'parse'):.1f} parses by the clock, "
            f"{ratio(work, 'parse', 'processor_seconds'):.1f} in processor time, "
            f"{ratio(work, 'cold'):.2f} of a cold run; last {last}",
            flush=True,
        )
    return median(run["cold"].seconds for run in runs) / lines


def large(source: Path, djangos_per_line: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        used = analyse(scratch, source)
        ratio = used.seconds / lines_analysed(scratch) / djangos_per_line
        print(f"{source.name}: {used}, {ratio:.2f} times Django per line")
        edit(head := shutil.copytree(source, scratch / "head"), "added")
        print(f"{source.name}, diff of one edit: {cost(scratch, ARCHREL, 'diff', source, head)}")


def cold_seconds(*arguments: object) -> float:
    with tempfile.TemporaryDirectory() as folder:
        return cost(Path(folder), ARCHREL, *arguments).seconds


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--large", type=Path, help="a project to compare with Django, per line")
    options = parser.parse_args()
    per_line = django(options.repeats)
    if options.large:
        large(options.large.resolve(), per_line)
    for title, arguments in (
        ("Requests, with its report", ("analyze", release("requests-2.32.5"))),
        ("--help", ("--help",)),
    ):
        print(f"{title}: {median(cold_seconds(*arguments) for _ in range(options.repeats)):.2f} s")
