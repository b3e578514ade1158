"""Drives the worker, and starts it again after each input that hangs or ends it."""

import contextlib
import json
import os
import queue
import signal
import subprocess
import tempfile
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from archextract.progress import Progress
from archrel.errors import ArchrelError
from archrel.measuring.spec import FunctionSpec, Spec

CodePlace = tuple[str, int, str]
"""A code object's file, first line and name."""
Input = tuple[int, tuple[str, ...]]

_LOADING_SECONDS = 60
_GRACE_SECONDS = 1.0
# Loads the worker without putting archrel, or the current folder, on the project's path.
_LAUNCH = """\
import sys
sys.path[:] = [entry for entry in sys.path if entry]
import importlib, types
package = sys.modules["_archrel_worker"] = types.ModuleType("_archrel_worker")
package.__path__ = [sys.argv[1]]
importlib.import_module("_archrel_worker.main").main(sys.argv[2])
"""


@dataclass(frozen=True, slots=True)
class Outcome:
    failure: str | None = None
    """Of an operational failure, its kind."""
    cause: str = ""
    detail: str = ""
    through: Sequence[CodePlace] = ()
    location: tuple[str, int] | None = None
    seconds: float = 0.0
    error: float | None = None
    """Discrepancy over tolerance, at most 1. None if no oracle answered."""
    reached: Sequence[CodePlace] = ()


@dataclass
class Findings:
    python: str = ""
    target: CodePlace = ("", 0, "")
    lines: Sequence[int] = ()
    """The target's lines that hold code."""
    arcs: set[tuple[int, int]] = field(default_factory=set)
    outcomes: dict[int, Outcome] = field(default_factory=dict)
    """By the input's number. Inputs are left out only after too many hangs."""


@dataclass(frozen=True)
class Runner:
    python: str
    spec: Spec
    function: FunctionSpec
    progress: Progress

    def run(self, inputs: Sequence[Input], *, watch: bool) -> Findings:
        findings, hangs = Findings(), 0
        stage = f"{'Watching' if watch else 'Running'} {self.function.target}"
        while len(findings.outcomes) < len(inputs):
            rest = inputs[len(findings.outcomes) :]
            with self._start(rest, watch) as child:
                self._load(child, findings)
                for number, _ in rest:
                    outcome = findings.outcomes[number] = self._outcome(child, findings)
                    self.progress(stage, len(findings.outcomes), len(inputs))
                    hangs += outcome.failure == "hang"
                    if hangs >= self.function.limits.max_hangs:
                        return findings
                    # An interrupted call may leave locks held, or state half changed.
                    if child.is_lost or outcome.failure == "hang":
                        break
        return findings

    @contextlib.contextmanager
    def _start(self, inputs: Sequence[Input], watch: bool) -> Iterator["_Child"]:
        function, folder = self.function, self.spec.folder
        job = {
            "target": function.target,
            "oracle": function.oracle,
            "arguments": list(function.arguments),
            "replaced": list(function.replaced),
            "allowed": function.allowed,
            "tolerance": function.tolerance,
            "output": function.output,
            "seed": function.limits.seed,
            "timeout": function.limits.timeout,
            "memory": function.limits.memory,
            "path": [str(path) for path in (*self.spec.import_folders, folder, folder / "src")],
            "watch": watch,
            "inputs": inputs,
        }
        with tempfile.TemporaryDirectory(prefix="archrel-") as scratch:
            job_file = Path(scratch, "job.json")
            job_file.write_text(json.dumps(job), encoding="utf-8")
            worker = Path(__file__).with_name("worker")
            command = [self.python, "-B", "-c", _LAUNCH, str(worker), str(job_file)]
            child = _Child(command, folder)
            try:
                yield child
            finally:
                child.stop()

    def _load(self, child: "_Child", findings: Findings) -> None:
        started = self._receive(child, _LOADING_SECONDS)
        if started is None:
            raise ArchrelError(
                f"{self.python} did not start the measurement ({child.ending()}). It must be "
                f"Python 3.6 or later. {child.last_words}".strip()
            )
        loaded = self._receive(child, _LOADING_SECONDS)
        if loaded is None:
            raise ArchrelError(
                f"{self.function.place}: importing it did not finish ({child.ending()}). Keep a "
                'script\'s own work under `if __name__ == "__main__":`.'
            )
        findings.python, findings.lines = started["python"], loaded["lines"]
        findings.target = tuple(loaded["place"])

    def _outcome(self, child: "_Child", findings: Findings) -> Outcome:
        operated = None
        while message := self._receive(child, self.function.limits.timeout + _GRACE_SECONDS):
            kind = message.pop("kind")
            if kind == "outcome":
                return Outcome(**message)
            if kind == "arc":
                findings.arcs.add(tuple(message["arc"]))
            else:
                operated = message
        if operated:
            return Outcome(seconds=operated["seconds"], detail=child.ending())
        return Outcome("hang") if child.is_silent else Outcome("crash", cause=child.ending())

    def _receive(self, child: "_Child", seconds: float) -> dict[str, Any] | None:
        message = child.receive(seconds)
        if message and message["kind"] == "fault":
            raise ArchrelError(f"{self.function.place}: {message['message']}.")
        return message


class _Child:
    def __init__(self, command: list[str], folder: Path) -> None:
        self.is_lost = self.is_silent = False
        self.last_words = ""
        try:
            self._process = subprocess.Popen(
                command,
                cwd=folder,
                env=os.environ | {"PYTHONHASHSEED": "0"},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                start_new_session=True,
            )
        except OSError as error:
            raise ArchrelError(f"Cannot run {command[0]}: {error.strerror}.") from error
        self._messages: queue.SimpleQueue[dict[str, Any] | None] = queue.SimpleQueue()
        self._errors = threading.Thread(target=self._read_errors, daemon=True)
        self._errors.start()
        threading.Thread(target=self._read_messages, daemon=True).start()

    def _read_messages(self) -> None:
        with _opened(self._process.stdout) as stream:
            for line in stream:
                # The interpreter's own start-up may print too.
                if line.startswith(b'{"kind"') and line.endswith(b"\n"):
                    self._messages.put(json.loads(line))
        self._messages.put(None)

    def _read_errors(self) -> None:
        with _opened(self._process.stderr) as stream:
            while line := stream.readline(1000):
                self.last_words = line.decode(errors="replace").strip() or self.last_words

    def receive(self, seconds: float) -> dict[str, Any] | None:
        """None once the worker has ended, or has said nothing for so long."""
        try:
            message = self._messages.get(timeout=seconds)
        except queue.Empty:
            message, self.is_silent = None, self._process.poll() is None
        self.is_lost = message is None
        return message

    def ending(self) -> str:
        if self.is_silent:
            return "no answer in time"
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(_GRACE_SECONDS)
        self.stop()
        self._errors.join(_GRACE_SECONDS)
        status = self._process.returncode
        if status >= 0:
            return f"exit status {status}"
        return f"killed by signal {-status}, {signal.strsignal(-status)}"

    def stop(self) -> None:
        """Ends the worker, with whatever it has started."""
        if hasattr(os, "killpg"):
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()


def _opened(stream: IO[bytes] | None) -> IO[bytes]:
    assert stream is not None
    return stream
