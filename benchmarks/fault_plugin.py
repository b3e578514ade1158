"""A pytest plugin that repeats each test under injected faults. `benchmarks.validation` uses it.

Each repeat draws every fault once, and runs in a fork made just before the test's ordinary run,
so that a failure spoils nothing for later tests. A run can only depend on the faults that it
came to. So a draw that agrees on those with an earlier run is not run again, unless asked.
"""

import builtins
import json
import os
import random
import signal
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from _pytest.runner import runtestprotocol

_SECONDS_PER_RUN = 20
_job = json.loads(Path(os.environ["FAULT_JOB"]).read_text())
_generator = random.Random(_job["seed"])
_armed: set[int] = set()
_met: set[int] = set()
_failures: list[float] = []
_skipped: set[str] = set()
_real_runs = 0


class InjectedFault(Exception):
    pass


def _fault_site(number: int) -> None:
    _met.add(number)
    if number in _armed:
        raise InjectedFault


builtins.fault_site = _fault_site  # type: ignore[attr-defined]


def _run_forked(item: pytest.Item, armed: set[int]) -> tuple[set[int], bool]:
    """The faults that the run came to, and whether it failed."""
    global _real_runs
    _real_runs += 1
    reader, writer = os.pipe()
    if (child := os.fork()) == 0:
        try:
            signal.alarm(_SECONDS_PER_RUN)
            _met.clear()
            _armed.update(armed)
            item.repr_failure = item._repr_failure_py = lambda *_, **__: ""  # type: ignore[method-assign]
            reports = runtestprotocol(item, log=False, nextitem=item)
            failed = any(report.failed for report in reports)
            os.write(writer, json.dumps([sorted(_met), failed]).encode())
        finally:
            os._exit(0)
    os.close(writer)
    with os.fdopen(reader) as pipe:
        answer = pipe.read()
    os.waitpid(child, 0)
    met, failed = json.loads(answer) if answer else (range(len(_job["chances"])), True)
    return set(met), failed


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item: pytest.Item) -> Iterator[Any]:
    known: list[tuple[set[int], set[int], bool]] = []
    failures = 0
    for _ in range(_job["draws"]):
        armed = {n for n, chance in enumerate(_job["chances"]) if _generator.random() < chance}
        failed = next((failed for met, fired, failed in known if armed & met == fired), None)
        if failed is None:
            met, failed = _run_forked(item, armed)
            if _job["reuse"]:
                known.append((met, armed & met, failed))
        failures += failed
    result = yield
    if item.nodeid not in _skipped:
        _failures.append(failures / _job["draws"])
    return result


def pytest_runtest_logreport(report: pytest.TestReport) -> None:
    if report.skipped and (report.when != "call" or not hasattr(report, "wasxfail")):
        _skipped.add(report.nodeid)


def pytest_sessionfinish() -> None:
    Path(_job["output"]).write_text(json.dumps({"shares": _failures, "real_runs": _real_runs}))
