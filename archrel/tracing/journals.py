"""Reads the journals that the traced processes leave, and joins their records by run."""

import marshal
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from archrel.tracing.document import TracedCall
from archrel.tracing.recorder.journal import NO_CALLER, OUTSIDE, SIZE_BYTES


class SeenFunction(NamedTuple):
    path: str
    changed: float
    """The file's time of change when it was loaded."""
    module: str
    qualname: str
    line: int
    on_line: int
    namesake: int


@dataclass
class Recording:
    processes: int = 0
    interruptions: int = 0
    functions: dict[SeenFunction, int] = field(default_factory=dict)
    calls: dict[str, list[TracedCall]] = field(default_factory=lambda: defaultdict(list))
    """By the name of the run."""
    outcomes: dict[str, str] = field(default_factory=dict)
    """A run that crashed or was killed has none."""


def read_journals(folder: Path) -> Recording:
    recording = Recording()
    runners = set()
    shared: dict[TracedCall, TracedCall] = {}  # most calls recur in many runs
    for path in folder.glob("*.journal"):
        numbers = {NO_CALLER: NO_CALLER}
        known: dict[tuple[int, int, bool, bool], TracedCall] = {}
        for kind, *content in _records(path):
            if kind == "calls":
                run, functions, calls = content
                for number, values in functions.items():
                    table = recording.functions
                    numbers[number] = table.setdefault(SeenFunction(*values), len(table))
                for raw in set(calls).difference(known):
                    call = TracedCall(numbers[raw[0]], numbers[raw[1]], raw[2], raw[3])
                    known[raw] = shared.setdefault(call, call)
                recording.calls[run] += map(known.__getitem__, calls)
            elif kind == "end":
                recording.outcomes[content[0]] = content[1]
            elif kind == "runner":
                runners.add(content[0])
            recording.processes += kind == "started"
            recording.interruptions += kind == "interrupted"
    for run in runners:
        recording.calls[OUTSIDE] += recording.calls.pop(run, [])
    return recording


def _records(path: Path) -> Iterator[Any]:
    content = path.read_bytes()
    start = 0
    while start < len(content):
        end = start + SIZE_BYTES + int.from_bytes(content[start : start + SIZE_BYTES], "big")
        if end > len(content):
            return  # the process was killed as it wrote
        yield marshal.loads(content[start + SIZE_BYTES : end])
        start = end
