"""The cost of reading Django, against a bare `ast.parse` of its files in the same run.

python -m benchmarks.reading
"""

import ast
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median

from archextract.reading.read import read_project
from benchmarks.harness import release


def processor_seconds(work: Callable[[], object]) -> float:
    """Workers' time included."""
    before = sum(os.times()[:4])
    work()
    return sum(os.times()[:4]) - before


def ratios(folder: Path) -> tuple[float, float]:
    def parse() -> None:
        for file in folder.rglob("*.py"):
            ast.parse(file.read_bytes())

    with tempfile.TemporaryDirectory() as cache:

        def read() -> None:
            read_project(folder, cache_folder=Path(cache))

        floor, cold, warm = map(processor_seconds, (parse, read, read))
    return cold / floor, warm / floor


if __name__ == "__main__":
    runs = [ratios(release("django-5.2.20")) for _ in range(3)]
    cold, warm = map(median, zip(*runs, strict=True))
    print(f"processor time over a bare parse's: cold {cold:.1f}, cached {warm:.2f}")
