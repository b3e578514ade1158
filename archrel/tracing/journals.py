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
    calls: dict[TracedCall, int] = field(default_factory=dict)
    runs: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    """The calls of each, by its name."""
    outcomes: dict[str, str] = field(default_factory=dict)
    """A run that crashed or was killed has none."""


def read_journals(folder: Path) -> Recording:
    recording = Recording()
    runners = set()
    for path in folder.glob("*.journal"):
        functions, calls = {NO_CALLER: NO_CALLER}, {}
        for kind, *content in _records(path):
            if kind == "calls":
                run, new_functions, new_calls, made = content
                for own, values in new_functions.items():
                    functions[own] = _number(recording.functions, SeenFunction(*values))
                for own, (caller, callee, *flags) in new_calls.items():
                    call = TracedCall(functions[caller], functions[callee], *flags)
                    calls[own] = _number(recording.calls, call)
                recording.runs[run] += map(calls.__getitem__, made)
            elif kind == "end":
                recording.outcomes[content[0]] = content[1]
            elif kind == "runner":
                runners.add(content[0])
            recording.processes += kind == "started"
            recording.interruptions += kind == "interrupted"
    for run in runners:
        recording.runs[OUTSIDE] += recording.runs.pop(run, [])
    return recording


def _number(table: dict[Any, int], value: object) -> int:
    return table.setdefault(value, len(table))


def _records(path: Path) -> Iterator[Any]:
    content = path.read_bytes()
    start = 0
    while start < len(content):
        end = start + SIZE_BYTES + int.from_bytes(content[start : start + SIZE_BYTES], "big")
        if end > len(content):
            return  # the process was killed as it wrote
        yield marshal.loads(content[start + SIZE_BYTES : end])
        start = end
