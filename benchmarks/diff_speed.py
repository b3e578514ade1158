"""Times `archrel diff HEAD` on a one-file change, with a warm cache.

python -m benchmarks.diff_speed [RELEASE...]
"""

import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import release, run

_RUNS = 5


def _cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(name: str, scratch: Path) -> None:
    project, cache = shutil.copytree(release(name), scratch / name), str(scratch / "cache")
    git = ["git", "-c", "user.name=bench", "-c", "user.email=bench@example.org"]
    for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "base"]):
        subprocess.run([*git, *step], cwd=project, check=True)
    run("diff", "HEAD", cwd=project, XDG_CACHE_HOME=cache)
    files = sorted(project.rglob("*.py"), key=lambda file: file.stat().st_size)
    lines = sum(file.read_bytes().count(b"\n") for file in files)
    walls, cpus = [], []
    for attempt in range(_RUNS):
        with files[-1].open("a") as largest:
            largest.write(f"\n\ndef ratio{attempt}(a, b):\n    return a / b\n")
        wall, cpu = time.perf_counter(), _cpu()
        done = run("diff", "HEAD", cwd=project, XDG_CACHE_HOME=cache)
        assert done.returncode == 0, done.stderr
        walls.append(time.perf_counter() - wall)
        cpus.append(_cpu() - cpu)
    print(
        f"{name}, {lines:,} lines: {statistics.median(walls):.1f} s, of which CPU "
        f"{statistics.median(cpus):.1f} s (median of {_RUNS}) [20,000 lines in under 3 s]"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for each in sys.argv[1:] or ["scrapy-2.13.3", "rich-14.1.0"]:
            measure(each, Path(folder))
