"""One process's account of its runs, appended to a file that the `trace` command reads later."""

import marshal
import os
from _thread import RLock

RUN_VARIABLE = "ARCHREL_TRACE_RUN"
OUTSIDE = "outside"
"""Stands for a run where there is none: in a test runner, between tests."""
NO_CALLER = -1
PASSED, FAILED, SKIPPED = "passed", "failed", "skipped"
SIZE_BYTES = 4
"""Each record is its size, then a marshalled tuple."""
_MARSHAL_VERSION = 2  # which every Python reads


class Journal:
    """Knows the current run. A run's name is `test:...` or `process:PID:...`."""

    def __init__(self, folder: str, functions: "dict[int, tuple[object, ...]]") -> None:
        # Bound now, because tests replace these with mocks.
        self._system = (os.open, os.write, os.close)
        self._getpid = os.getpid
        self._random = os.urandom
        self._folder = folder
        self._functions = functions
        self.seen: set[object] = set()
        """Calls that need no second look in this run."""
        self._calls: dict[int, tuple[int, int, bool, bool]] = {}
        self._numbers: dict[tuple[int, int, bool, bool], int] = {}
        self._tests = 0
        self._open()
        self.inherited = os.environ.get(RUN_VARIABLE, "")
        replaced_itself = self.inherited.startswith(f"process:{self._pid}:")
        if replaced_itself or self.inherited.startswith(("test:", OUTSIDE)):
            self.enter(self.inherited)
        else:
            self.enter(f"process:{self._name}")
        self.write(("started",))

    def _open(self) -> None:
        self._pid = self._getpid()
        self._name = f"{self._pid}:{self._random(6).hex()}"
        self._path = self._folder + os.sep + self._name.replace(":", "-") + ".journal"
        self._described_functions = {NO_CALLER}
        self._described_calls: set[int] = set()
        self._pending: list[int] = []
        self._lock = RLock()
        # A process may be killed at any time, so only a test's own calls wait to be written.
        self._buffering = False

    def _notice_fork(self) -> None:
        if self._getpid() != self._pid:
            self._open()

    def enter(self, run: str) -> None:
        self.flush()
        self.run = os.environ[RUN_VARIABLE] = run
        self.seen.clear()

    def number(self, call: "tuple[int, int, bool, bool]") -> int:
        """For a caller, a callee, whether the call is indirect and whether it is on import."""
        if call not in self._numbers:
            self._calls[id(call)] = call  # an id is unique without a lock
            self._numbers[call] = id(call)
        return self._numbers[call]

    def add_call(self, number: int) -> None:
        self._notice_fork()
        self._pending.append(number)
        if not self._buffering:
            self.flush()

    def become_test_runner(self) -> None:
        if self.run.startswith("process:"):
            self.write(("runner", self.run))
            self.enter(OUTSIDE)

    def begin_test(self) -> bool:
        """False within another test, of which this one is then a part."""
        if self.run.startswith("test:"):
            return False
        self._notice_fork()
        self.become_test_runner()
        self._tests += 1
        self.enter(f"test:{self._name}:{self._tests}")
        self.write(("calls", self.run, {}, {}, []))  # so that a crash leaves a run without an end
        self._buffering = True
        return True

    def end_test(self, outcome: str) -> None:
        self.write(("end", self.run, outcome))
        self.enter(OUTSIDE)
        self._buffering = False

    def end_process(self, outcome: str) -> None:
        self.flush()
        if self.run.startswith(f"process:{self._pid}:"):
            self.write(("end", self.run, outcome))

    def flush(self) -> None:
        self._notice_fork()
        with self._lock:
            made = self._pending[:]
            del self._pending[: len(made)]  # other threads may be adding to it
            if made:
                calls = {n: self._calls[n] for n in set(made) - self._described_calls}
                new = {n for call in calls.values() for n in call[:2]} - self._described_functions
                self.write(("calls", self.run, {n: self._functions[n] for n in new}, calls, made))
                self._described_calls.update(calls)
                self._described_functions |= new

    def write(self, record: "tuple[object, ...]") -> None:
        """The file is never left open: a daemon closes what it inherits, and numbers get reused."""
        self._notice_fork()
        open_file, write, close = self._system
        flags = os.O_WRONLY | os.O_APPEND | os.O_CREAT | getattr(os, "O_BINARY", 0)
        data = marshal.dumps(record, _MARSHAL_VERSION)  # type: ignore[arg-type]
        try:
            descriptor = open_file(self._path, flags, 0o600)
            try:
                write(descriptor, len(data).to_bytes(SIZE_BYTES, "big") + data)
            finally:
                close(descriptor)
        except OSError:
            pass  # the process outlived the trace, and must go on undisturbed
