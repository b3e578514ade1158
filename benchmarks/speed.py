"""The time and memory of whole commands. Run it on an otherwise idle machine.

python -m benchmarks.speed
"""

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
REPEATS = 3


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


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
    return Cost(time.perf_counter() - start, used.ru_maxrss / 1024)


def analyse(scratch: Path, project: Path) -> Cost:
    return cost(scratch, ARCHREL, "analyze", project, "--json", "result.json")


def lines_analysed(scratch: Path) -> int:
    return sum(m["lines"] for m in json.loads((scratch / "result.json").read_bytes())["modules"])


def django() -> float:
    """Returns the cold time per line."""
    rows = []
    for _ in range(REPEATS):
        with tempfile.TemporaryDirectory() as folder:
            scratch = Path(folder)
            project = shutil.copytree(release("django-5.2.20"), scratch / "project")
            floor = cost(scratch, sys.executable, "-c", PARSE, project).seconds
            cold = analyse(scratch, project).seconds
            with max(project.rglob("*.py"), key=lambda f: f.stat().st_size).open("a") as largest:
                largest.write("\n\ndef added(x):\n    return x + 1\n")
            warm = analyse(scratch, project).seconds
            rows.append((floor, cold / floor, warm / floor, cold / lines_analysed(scratch)))
    floor, cold, warm, per_line = map(median, zip(*rows, strict=True))
    print(f"Django: {cold:.1f} times a bare parse ({floor:.2f} s) cold, {warm:.1f} after one edit")
    return per_line


def sympy(djangos_per_line: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        used = analyse(Path(folder), release("sympy-1.14.0"))
        ratio = used.seconds / lines_analysed(Path(folder)) / djangos_per_line
    print(
        f"SymPy: {used.seconds:.1f} s, {used.megabytes:.0f} MB, {ratio:.2f} times Django per line"
    )


def cold_seconds(*arguments: object) -> float:
    with tempfile.TemporaryDirectory() as folder:
        return cost(Path(folder), ARCHREL, *arguments).seconds


if __name__ == "__main__":
    sympy(django())
    for title, arguments in (
        ("Requests, with its report", ("analyze", release("requests-2.32.5"))),
        ("--help", ("--help",)),
    ):
        print(f"{title}: {median(cold_seconds(*arguments) for _ in range(REPEATS)):.2f} s")
