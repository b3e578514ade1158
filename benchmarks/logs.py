"""Time and memory of `analyze --failures` on large logs: `python -m benchmarks.logs [--size MB]`.

Times are CPU seconds of the whole command, which also analyses the course's small library.
"""

import argparse
import gzip
import json
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks.harness import ARCHREL

PROJECT = Path(__file__).parents[1] / "fixtures" / "legacy_library"
MOST_SECONDS, MOST_MEGABYTES = 60, 200
FRAMEWORK = "".join(
    f'  File "/venv/lib/python3.12/site-packages/web/layer{n}.py", line {7 * n}, in inner\n'
    "    response = get_response(request)\n"
    "               ^^^^^^^^^^^^^^^^^^^^^\n"
    for n in range(1, 8)
)
TRACEBACK = (
    f"Traceback (most recent call last):\n{FRAMEWORK}"
    '  File "/srv/app/lending/fines.py", line 99, in fine_for\n'
    "    fine = (days_late - GRACE_DAYS) * DAILY_RATES[category]\n"
    "KeyError: 'senior'\n"
)


def plain(time: str, message: str, traceback: str) -> str:
    return f"{time} {message}\n{traceback}"


def prefixed(time: str, message: str, traceback: str) -> str:
    lines = enumerate([message, *traceback.splitlines()])
    return "".join(f"{time}.{number:09}Z stderr F {line}\n" for number, line in lines)


def json_lines(time: str, message: str, traceback: str) -> str:
    return json.dumps({"time": time, "message": message, "exc_info": traceback or None}) + "\n"


def docker_json(time: str, message: str, traceback: str) -> str:
    lines = [message, *traceback.splitlines()]
    records = ({"log": f"{line}\n", "stream": "stderr", "time": time} for line in lines)
    return "".join(f"{json.dumps(record)}\n" for record in records)


CASES: dict[str, tuple[Callable[[str, str, str], str], int]] = {
    "plain": (plain, 100),
    "plain, gzip": (plain, 100),
    "prefixed": (prefixed, 100),
    "JSON lines": (json_lines, 100),
    "Docker's JSON": (docker_json, 100),
    "plain, only tracebacks": (plain, 1),
}
"""The layout, and the number of records for each one with a traceback."""


def write_log(path: Path, case: str, size: int) -> int:
    """Returns the number of tracebacks."""
    layout, records = CASES[case]
    chance, time, written, count = random.Random(1), datetime(2024, 1, 1), 0, 0
    with gzip.open(path, "wt", compresslevel=1) if "gzip" in case else path.open("w") as log:
        while written < size:
            time += timedelta(seconds=round(chance.expovariate(1 / 60)))
            stamp, request = time.isoformat(), f"GET /loans/{chance.getrandbits(64):x}"
            quiet = layout(stamp, f"INFO web.access 10.0.0.7 {request} 200 in 12 ms", "")
            written += log.write(
                quiet * (records - 1) + layout(stamp, f"ERROR {request}", TRACEBACK)
            )
            count += 1
    return count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=1000, help="in MB")
    parser.add_argument("cases", nargs="*", default=list(CASES))
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        log, result = Path(scratch, "app.log"), Path(scratch, "result.json")
        for case in options.cases:
            count = write_log(log, case, options.size * 10**6)
            command = [ARCHREL, "analyze", PROJECT, "--failures", log, "--json", result]
            child = subprocess.Popen(command, cwd=scratch, stdout=subprocess.DEVNULL)
            _, status, used = os.wait4(child.pid, 0)
            found = [failure["count"] for failure in json.loads(result.read_text())["failures"]]
            if status or found != [count]:
                sys.exit(f"{case}: found {found} of {count} tracebacks")
            print(
                f"{case:<24} {count:>9,} tracebacks {used.ru_utime + used.ru_stime:5.1f} s "
                f"({MOST_SECONDS}) {used.ru_maxrss / 1024:4.0f} MB ({MOST_MEGABYTES})",
                flush=True,
            )


if __name__ == "__main__":
    main()
