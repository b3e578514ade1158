"""Work that a copy of this process does, while this one goes on with something else.

The copy only saves time. Where there is none, or it fails, the work is done here, with the same
result or the same error.
"""

import os
import queue
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, Any, NoReturn, TypeVar, cast

from msgspec import msgpack

from archextract.program import Program
from archextract.progress import Progress, silent
from archextract.reading.gather import processors
from archextract.reading.workers import receive, send

T = TypeVar("T")
Work = Callable[[Progress, Callable[[bytes], None]], None]
"""It tells its progress, and hands over each of its results as soon as it has it."""

LARGE_LINES = 400_000
"""From here on, memory counts for more than time."""
_MANY_FUNCTIONS = 2_000
_THREADS = Path("/proc/self/task")
_is_copy = False
_message = msgpack.Decoder(tuple[str, int, int] | None)
"""A step of the progress, or None before a result."""


class Aside:
    def __init__(self, work: Work) -> None:
        self._child: tuple[int, IO[bytes]] | None = None
        if _is_safe_to_fork():
            with suppress(OSError):
                self._child = _fork(work)

    def result(self, progress: Progress) -> bytes | None:
        """The next one. None if the work is still to be done."""
        with suppress(EOFError):
            if self._child:
                while step := _message.decode(receive(self._child[1])):
                    progress(*step)
                return receive(self._child[1])
        return None

    def stop(self) -> None:
        if self._child:
            (process, pipe), self._child = self._child, None
            pipe.close()
            with suppress(OSError):
                os.kill(process, signal.SIGKILL)
                os.waitpid(process, 0)


def can_spare_a_copy(jobs: int | None, lines: int) -> bool:
    """Of a process that holds a whole project: each page that either uses is soon copied."""
    return (jobs or processors()) > 1 and lines < LARGE_LINES


def pays_to_share(program: Program, jobs: int | None) -> bool:
    """Whether a copy should solve part of the program's prediction."""
    is_slow = len(program.functions) >= _MANY_FUNCTIONS
    return is_slow and can_spare_a_copy(jobs, program.project.lines)


@contextmanager
def meanwhile(make: Callable[[], T], value_type: Any, pays: bool) -> Iterator[Callable[[], T]]:
    """Gives what to call for the value. `make` must change nothing that a result depends on."""
    if not pays:
        yield make
        return
    aside = Aside(lambda _, hand_over: hand_over(msgpack.encode(make())))

    def value() -> T:
        encoded = aside.result(silent)
        return make() if encoded is None else cast(T, msgpack.decode(encoded, type=value_type))

    try:
        yield value
    finally:
        aside.stop()


def map_aside(make: Callable[[int], T], numbers: range, value_type: Any, processes: int) -> list[T]:
    """As `map`, with the numbers dealt out among this process and its copies."""
    count = min(processes, len(numbers))

    def share(first: int) -> list[T]:
        return [make(number) for number in numbers[first::count]]

    with ExitStack() as stack:
        shares = [
            stack.enter_context(meanwhile(partial(share, first), list[value_type], pays=first > 0))
            for first in range(count)
        ]
        made = [result() for result in shares]
    return [made[place % count][place // count] for place in range(len(numbers))]


def _is_safe_to_fork() -> bool:
    """A lock that another thread holds would never be released in the copy."""
    if sys.platform != "linux":
        return False
    if _is_copy:  # its own two threads hold no lock that the work needs
        return True
    with suppress(OSError):
        for _ in range(5):
            if len(list(_THREADS.iterdir())) == 1:
                return True
            time.sleep(0.002)  # a thread that was just joined is listed a moment longer
    return False


def _fork(work: Work) -> tuple[int, IO[bytes]]:
    parent, (reading, writing) = os.getpid(), os.pipe()
    with open(writing, "wb") as replies:  # noqa: PTH123 - a descriptor
        pipe = open(reading, "rb")  # noqa: PTH123, SIM115
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of threads
            process = os.fork()
        if not process:
            pipe.close()
            _serve(work, replies, parent)
    return process, pipe


def _serve(work: Work, replies: IO[bytes], parent: int) -> NoReturn:
    """A thread writes to the pipe, so that the work goes on while the parent is busy."""
    global _is_copy
    _is_copy = True
    outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()

    def write() -> None:
        with suppress(OSError):
            for message in iter(outbox.get, None):
                send(replies, message)

    def hand_over(result: bytes) -> None:
        outbox.put(msgpack.encode(None))
        outbox.put(result)

    try:
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
        (writer := threading.Thread(target=write)).start()
        work(lambda *step: outbox.put(msgpack.encode(step)), hand_over)
        outbox.put(None)
        writer.join()
    finally:
        os._exit(0)


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(0)
