"""Reads the journals that the traced processes leave, and joins their records by run."""

import marshal
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from archrel.tracing.document import TracedCall
from archrel.tracing.recorder.journal import FAILED, NO_CALLER, OUTSIDE, SIZE_BYTES


class SeenFunction(NamedTuple):
    path: str
    changed: float
    """The file's time of change when it was loaded."""
    module: str
    qualname: str
    line: int
    on_line: int
    namesake: int


class SeenFailure(NamedTuple):
    type: str
    is_assertion: bool
    frames: tuple[tuple[int, int], ...]


class Suspect(NamedTuple):
    """An exception that was caught, and may be why its run ended as it did."""

    failure: SeenFailure
    path: str
    line: int
    """Where it was last seen on its way out."""
    names: Sequence[str]
    """Those by which an `except` there can take it."""
    link: str


class Ending(NamedTuple):
    outcome: str
    status: int = 0
    failures: Sequence[SeenFailure] = ()
    suspects: Sequence[Suspect] = ()


class TestClass(NamedTuple):
    path: str
    qualname: str
    is_case: bool
    """It derives from `TestCase`. Otherwise it is a mixin, or one of pytest's plain classes."""


@dataclass
class Recording:
    processes: int = 0
    interruptions: int = 0
    functions: dict[SeenFunction, int] = field(default_factory=dict)
    calls: dict[TracedCall, int] = field(default_factory=dict)
    runs: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    """The calls of each, by its name."""
    endings: dict[str, Ending] = field(default_factory=dict)
    """A run that was killed has none."""
    runners: set[str] = field(default_factory=set)
    servers: set[str] = field(default_factory=set)
    """The processes that ran tests, and those that served requests or tasks."""
    runner_crashed: bool = False
    test_classes: set[TestClass] = field(default_factory=set)
    unpatched: set[str] = field(default_factory=set)

    def set_hosts_aside(self) -> None:
        """What runs other runs is none itself, unless it is a server that crashed."""
        crashed = {
            run for run, end in self.endings.items() if end.outcome == FAILED and end.failures
        }
        for run in self.runners | (self.servers - crashed):
            self.runs[OUTSIDE] += self.runs.pop(run, [])
        calls = list(self.calls)
        for run, made in self.runs.items():
            if run != OUTSIDE and not run.startswith("process:"):
                self._start_within(made, calls)

    def _start_within(self, made: list[int], calls: Sequence[TracedCall]) -> None:
        """A caller that was running before the run began, as `manage.py` is, is its host's."""
        entered = {calls[number].callee for number in made} | {NO_CALLER}
        for place, number in enumerate(made):
            if calls[number].caller not in entered:
                start = calls[number]._replace(caller=NO_CALLER, indirect=False)
                made[place] = _number(self.calls, start)


def read_journals(folder: Path) -> Recording:
    recording = Recording()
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
                recording.endings[content[0]] = _ending(recording, *content[1:])
            elif kind == "runner":
                recording.runners.add(content[0])
            elif kind == "server":
                recording.servers.update(content)
            elif kind == "test class":
                recording.test_classes.add(TestClass(*content))
            elif kind == "unpatched":
                recording.unpatched.add(content[0])
            recording.processes += kind == "started"
            recording.interruptions += kind == "interrupted"
            recording.runner_crashed |= kind == "runner crashed"
    return recording


def _ending(
    recording: Recording, outcome: str, status: int, failures: list[Any], suspects: list[Any]
) -> Ending:
    def failure(name: str, is_assertion: bool, frames: list[Any]) -> SeenFailure:
        places = [(_number(recording.functions, SeenFunction(*f)), line) for f, line in frames]
        return SeenFailure(name, is_assertion, tuple(places))

    return Ending(
        outcome,
        status,
        [failure(*found) for found in failures],
        [Suspect(failure(*found), *rest) for found, *rest in suspects],
    )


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
