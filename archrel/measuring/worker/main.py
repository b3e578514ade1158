"""Runs inputs and reports on each at once, since the next may end the process.

A job either judges inputs, at full speed, or watches which lines and callees they reach.
"""

import contextlib
import dis
import json
import os
import random
import re
import signal
import sys
import time
import traceback
from pathlib import Path
from types import CodeType, FrameType
from typing import Any

from .judging import discrepancy, is_within, show, without_addresses
from .loading import SpecFault, describe
from .subject import Subject, finish

_LIBRARIES = tuple(str(Path(file).parent) + os.sep for file in (os.__file__, __file__))
_INSTALLED = re.compile(r"[/\\](?:site|dist)-packages[/\\]([^/\\]+)")
_LONGEST_MESSAGE = 200
_EXIT = -1


class Hang(BaseException):
    """Raised within a call that has used up its time, so that we learn where it was."""


class Worker:
    def __init__(self, job: "dict[str, Any]") -> None:
        self.job = job
        self.pid = os.getpid()
        self.channel = os.fdopen(os.dup(1), "w")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        self.timing = False
        self.hung: BaseException | None = None
        self.arcs: set[tuple[int, int]] = set()

    def send(self, kind: str, **content: object) -> None:
        if os.getpid() != self.pid:  # the function forked, and the child came back here
            os._exit(0)
        self.channel.write(json.dumps({"kind": kind, **content}) + "\n")
        self.channel.flush()

    def run(self) -> None:
        self.send("started", python=".".join(map(str, sys.version_info[:3])))
        random.seed(self.job["seed"])
        self.subject = Subject(self.job)
        self.code: CodeType = self.subject.function.__code__
        lines = sorted({line for _, line in dis.findlinestarts(self.code) if line})
        self.send("loaded", place=_place(self.code), lines=lines)
        for number, sources in self.job["inputs"]:
            random.seed(self.job["seed"] + number)
            (self.watch if self.job["watch"] else self.judge)(sources)

    def call(
        self, function: Any, sources: "list[str]", tracer: Any = None
    ) -> "tuple[Any, Any, float]":
        """The result, the exception, and the seconds that it took."""
        arguments, keywords = self.subject.prepare(sources)
        result = error = self.hung = None
        _reopen_streams()
        start = time.perf_counter()
        try:
            try:
                self._set_alarm(self.job["timeout"])
                sys.settrace(tracer)
                start = time.perf_counter()
                result = finish(function(*arguments, **keywords))
            finally:
                self.timing = False
        except BaseException as raised:
            error = raised
        seconds = time.perf_counter() - start
        sys.settrace(None)
        self._set_alarm(0)
        # The function may have caught our exception.
        return result, self.hung or error, seconds

    def _set_alarm(self, seconds: float) -> None:
        self.timing = seconds > 0
        if hasattr(signal, "setitimer"):
            signal.signal(signal.SIGALRM, self._interrupt)
            signal.setitimer(signal.ITIMER_REAL, seconds)

    def _interrupt(self, number: int, frame: object) -> None:
        if self.timing:
            self.hung = Hang()
            raise self.hung

    def judge(self, sources: "list[str]") -> None:
        result, error, seconds = self.call(self.subject.found.value, sources)
        refused = isinstance(error, self.subject.allowed) and not isinstance(error, Hang)
        limits = self.job["output"]
        if error is not None and not refused:
            self._report_error(error)
        elif limits and not refused and not is_within(result, *limits):
            self.send("outcome", failure="range", detail=f"returned {show(result)}")
        elif self.subject.oracle is None:
            self.send("outcome", seconds=seconds)
        else:
            self.send("operated", seconds=seconds)  # what goes wrong from here is the oracle's
            self.send("outcome", seconds=seconds, **self._compare(result, error, sources))

    def _report_error(self, error: BaseException) -> None:
        steps = [(f.f_code, line) for f, line in traceback.walk_tb(error.__traceback__)]
        steps = [(code, line) for code, line in steps if self._is_own(code)]
        codes = [code for code, _ in steps]
        # Frames above the target are its decorators.
        below = codes[codes.index(self.code) + 1 :] if self.code in codes else codes
        below = below[len(below) - below[::-1].index(self.code) :] if self.code in below else below
        last_seen = list(dict.fromkeys(reversed(below)))
        is_hang = isinstance(error, Hang)
        self.send(
            "outcome",
            failure="hang" if is_hang else "exception",
            cause="" if is_hang else type(error).__name__,
            detail="" if is_hang else without_addresses(describe(error))[:_LONGEST_MESSAGE],
            through=[_place(code) for code in reversed(last_seen) if _is_function(code)],
            location=(steps[-1][0].co_filename, steps[-1][1]) if steps and not is_hang else None,
        )

    def _compare(self, result: Any, error: Any, sources: "list[str]") -> "dict[str, Any]":
        expected, refusal, _ = self.call(self.subject.oracle, sources)
        if isinstance(refusal, TypeError):
            self.subject.check_oracle(*self.subject.prepare(sources))
        if refusal is not None and (self.hung or not isinstance(refusal, self.subject.allowed)):
            return {"detail": "it hung" if self.hung else describe(refusal)[:_LONGEST_MESSAGE]}
        if error is None and refusal is None:
            distance = discrepancy(result, expected)
        else:
            distance = 0.0 if type(error) is type(refusal) else float("inf")
        if not distance:
            return {"error": 0.0}
        tolerance = self.job["tolerance"]
        actual = show(result) if error is None else type(error).__name__
        wanted = show(expected) if refusal is None else type(refusal).__name__
        return {
            "error": distance / tolerance if distance < tolerance else 1.0,
            "detail": f"gave {actual}, expected {wanted}",
        }

    def watch(self, sources: "list[str]") -> None:
        reached: set[CodeType] = set()

        def on_call(frame: FrameType, event: str, argument: object) -> Any:
            code = frame.f_code
            if code is self.code:
                return self._line_listener()
            reached.add(code)
            return None

        self.call(self.subject.found.value, sources, on_call)
        own = [code for code in reached if self._is_own(code) and _is_function(code)]
        self.send("outcome", reached=[_place(code) for code in own])

    def _is_own(self, code: CodeType) -> bool:
        """Of installed packages, only the target's own is part of the project."""
        if _package(code):
            return _package(code) == _package(self.code)
        return not code.co_filename.startswith(("<", *_LIBRARIES))

    def _line_listener(self) -> Any:
        previous = 0

        def on_event(frame: FrameType, event: str, argument: object) -> Any:
            nonlocal previous
            line = {"line": frame.f_lineno, "return": _EXIT}.get(event, 0)
            if line and (previous, line) not in self.arcs:
                self.arcs.add((previous, line))
                self.send("arc", arc=(previous, line))
            # StopIteration is how a loop ends; any other exception is no branch.
            if line or not issubclass(argument[0], (StopIteration, StopAsyncIteration)):  # type: ignore[index]
                previous = line
            return on_event

        return on_event


def _reopen_streams() -> None:
    """An input that closes one must not make those after it fail."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(getattr(sys, name), "closed", False):
            setattr(sys, name, Path(os.devnull).open(mode))  # noqa: SIM115


def _place(code: CodeType) -> "tuple[str, int, str]":
    return code.co_filename, code.co_firstlineno, code.co_name


def _package(code: CodeType) -> str:
    found = _INSTALLED.search(code.co_filename)
    return found.group(1) if found else ""


def _is_function(code: CodeType) -> bool:
    return not code.co_name.startswith("<") or code.co_name == "<lambda>"


def _limit_resources(megabytes: int) -> None:
    with contextlib.suppress(ImportError, OSError, ValueError):  # as far as the system allows
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (megabytes << 20, megabytes << 20))


def main(job_file: str) -> None:
    job = json.loads(Path(job_file).read_text(encoding="utf-8"))
    worker = Worker(job)
    _limit_resources(job["memory"])
    sys.argv[1:] = []
    sys.path[:0] = job["path"]
    try:
        worker.run()
    except SpecFault as fault:
        worker.send("fault", message=str(fault))
    os._exit(0)  # without waiting for threads that the function left behind
