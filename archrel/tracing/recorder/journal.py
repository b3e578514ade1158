"""One process's account of its runs, appended to a file that the `trace` command reads later."""

import marshal
import os
import sys
from _thread import RLock, get_ident

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .failures import Ending, Sighting

RUN_VARIABLE = "ARCHREL_TRACE_RUN"
RUN_ATTRIBUTE = "_archrel_run"
"""Of a thread or a process object: the run that started it."""
OUTSIDE = "outside"
"""Stands for a run where there is none: in a test runner, between tests."""
NO_CALLER = -1
PASSED, FAILED, REFUSED, SKIPPED = "passed", "failed", "refused", "skipped"
SIZE_BYTES = 4
"""Each record is its size, then a marshalled tuple."""
_MARSHAL_VERSION = 2  # which every Python reads


class Run:
    """Its name is `outside`, or starts with its kind: `test:`, `process:PID:`, `request:`..."""

    def __init__(self, name: str, seen: "set[object]") -> None:
        self.name = name
        self.seen = seen
        """Calls that need no second look."""
        self.pending: list[int] = []
        self.is_buffered = False
        """A process may be killed at any time, so only short runs wait to write their calls."""
        self.is_over = False
        self.is_test = name.startswith(("test:", OUTSIDE))
        self.sightings: dict[object, Sighting] = {}
        """The last exception from each origin, the latest last."""
        self.handling: dict[int, Sighting] = {}
        """By the id of a code object that met an exception, and has not returned yet."""
        self.ending: Ending | None = None
        """What a framework has told us of the outcome."""


class _ThreadVariable:
    """Stands in for a context variable in Python 3.6."""

    def __init__(self) -> None:
        self._values: dict[int, Run | None] = {}

    def get(self, default: None) -> "Run | None":
        return self._values.get(get_ident())

    def set(self, run: "Run | None") -> None:
        self._values[get_ident()] = run


def _context_variable() -> "Any":
    try:
        return __import__("_contextvars").ContextVar("archrel_run")
    except ImportError:
        return _ThreadVariable()


class Journal:
    """Knows the current run: the process's or the test's, or one of a server's many."""

    def __init__(self, folder: str, functions: "dict[int, tuple[object, ...]]") -> None:
        # Bound now, because tests replace these with mocks.
        self._system = (os.open, os.write, os.close)
        self._getpid = os.getpid
        self._random = os.urandom
        self._folder = folder
        self._functions = functions
        self.seen: set[object] = set()
        """What the hook may skip. It stays empty in a server, where runs overlap."""
        self.run = Run(OUTSIDE, self.seen)
        self.served: Any = None
        """In a server, a context variable that holds the request or task."""
        self._calls: dict[int, tuple[int, int, bool, bool]] = {}
        self._numbers: dict[tuple[int, int, bool, bool], int] = {}
        self._runs = 0
        self._is_runner = False
        self._open()
        self.inherited = os.environ.get(RUN_VARIABLE, "")
        replaced_itself = self.inherited.startswith(f"process:{self._pid}:")
        if replaced_itself or (self.inherited and not self.inherited.startswith("process:")):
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
        self._lock = RLock()

    def _notice_fork(self) -> None:
        if self._getpid() != self._pid:
            self._open()
            self.current().is_buffered = False

    def current(self) -> Run:
        if self.served is None:
            return self.run
        run: Run | None = self.served.get(None)
        if run is None:
            run = getattr(current_thread(), RUN_ATTRIBUTE, None)
        return self.run if run is None or run.is_over else run

    def enter(self, name: str) -> None:
        self.flush(self.run)
        self.run.is_over = True
        self.seen.clear()
        self.run = Run(name, self.seen if self.served is None else set())
        os.environ[RUN_VARIABLE] = name

    def number(self, call: "tuple[int, int, bool, bool]") -> int:
        """For a caller, a callee, whether the call is indirect and whether it is on import."""
        if call not in self._numbers:
            self._calls[id(call)] = call  # an id is unique without a lock
            self._numbers[call] = id(call)
        return self._numbers[call]

    def add_call(self, run: Run, number: int) -> None:
        self._notice_fork()
        run.pending.append(number)
        if not run.is_buffered:
            self.flush(run)

    def become_test_runner(self) -> None:
        if self.run.name.startswith("process:"):
            self._is_runner = True
            self.write(("runner", self.run.name))
            self.enter(OUTSIDE)

    def begin_test(self) -> bool:
        """False within another test, of which this one is then a part."""
        if self.run.name.startswith("test:"):
            return False
        self.become_test_runner()
        self.enter(self._announce("test"))
        self.run.is_buffered = True
        return True

    def end_test(self, ending: "Ending") -> None:
        self.report(self.run, ending)
        self.enter(OUTSIDE)

    def begin_served(self, kind: str) -> "Run | None":
        """A request or a task. None within a test or another of these, of which it is a part."""
        with self._lock:
            if not self.run.name.startswith("process:"):
                return None
            if self.served is None:
                self.run.seen, self.served = set(self.seen), _context_variable()
                self.seen.clear()
                # What started this process, such as a reloader, is no run either.
                self.write(("server", self.run.name, self.inherited))
            outer = self.served.get(None)
            if outer is not None and not outer.is_over:
                return None
            run = Run(self._announce(kind), set())
        run.is_buffered = True
        return run

    def _announce(self, kind: str) -> str:
        """Names a new run, and writes it down so that a crash leaves a run without an end."""
        self._notice_fork()
        self._runs += 1
        name = f"{kind}:{self._name}:{self._runs}"
        self.write(("calls", name, {}, {}, []))
        return name

    def report(self, run: Run, ending: "Ending") -> None:
        """A later report on the same run replaces this one."""
        self.flush(run)
        self.write(("end", run.name, *ending))

    def end_process(self, ending: "Ending") -> None:
        self.flush(self.current())
        if self.run.name.startswith(f"process:{self._pid}:"):
            self.report(self.run, ending)
        elif self._is_runner and ending[0] == FAILED:
            self.write(("runner crashed",))

    def flush(self, run: Run) -> None:
        self._notice_fork()
        with self._lock:
            made = run.pending[:]
            del run.pending[: len(made)]  # other threads may be adding to it
            if made:
                calls = {n: self._calls[n] for n in set(made) - self._described_calls}
                new = {n for call in calls.values() for n in call[:2]} - self._described_functions
                self.write(("calls", run.name, {n: self._functions[n] for n in new}, calls, made))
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


def current_thread() -> object:
    """Unlike `threading.current_thread`, this imports nothing and registers no foreign thread."""
    return getattr(sys.modules.get("threading"), "_active", {}).get(get_ident())
