"""Worker processes that reduce files to facts.

They are fresh interpreters on pipes. Unlike multiprocessing's, they never import the caller's
`__main__`, need no start method, and end when their parent dies, because its pipes close.
"""

import gc
import os
import queue
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Generator, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO

import msgspec

from archextract.sources.limits import with_deep_stack

_BATCH_BYTES = 64_000
_ATTEMPTS = 2
_START = f"import sys; sys.path += sys.argv[1:]; from {__name__} import serve; serve()"

Result = tuple[str, bytes | None]
"""A file's key, and what `reduce_source` made of it; None if it ended every worker that tried."""


def reduce_in_workers(contents: Mapping[str, bytes], count: int) -> Generator[Result, None, None]:
    """In any order. Files that are left over, because no worker would start, are not yielded."""
    pool = _Pool(contents)
    threads: list[threading.Thread] = []
    try:
        with suppress(RuntimeError):  # the system allows no more threads
            for _ in range(count):
                thread = threading.Thread(target=pool.drive_worker, daemon=True)
                thread.start()
                threads.append(thread)
        for _ in threads:
            yield from iter(pool.results.get, None)
    finally:
        pool.stop()
        for thread in threads:
            thread.join()


class _Pool:
    def __init__(self, contents: Mapping[str, bytes]) -> None:
        self.results: queue.SimpleQueue[Result | None] = queue.SimpleQueue()
        self._contents = contents
        self._batches = deque(_batches(contents))
        self._deaths = dict.fromkeys(contents, 0)
        self._processes: list[subprocess.Popen[bytes]] = []
        self._is_stopped = False
        self._lock = threading.Lock()

    def drive_worker(self) -> None:
        try:
            while self._batches and self._run_worker():
                pass
        finally:
            self.results.put(None)

    def stop(self) -> None:
        with self._lock:
            self._is_stopped = True
            for process in self._processes:
                process.kill()

    def _run_worker(self) -> bool:
        """Feed one process until the work or the process ends. False if it did not start."""
        has_started = False
        with suppress(OSError, EOFError):
            with self._lock:
                if self._is_stopped:
                    return False
                process = _start_worker()
                self._processes.append(process)
            with process:
                assert process.stdin and process.stdout
                has_started = receive(process.stdout) == b"ready"
                while has_started and (batch := self._next_batch()):
                    self._exchange(batch, process.stdin, process.stdout)
        return has_started

    def _next_batch(self) -> list[str]:
        with self._lock:
            return self._batches.popleft() if self._batches else []

    def _exchange(self, batch: list[str], requests: IO[bytes], replies: IO[bytes]) -> None:
        try:
            send(requests, msgspec.msgpack.encode([self._contents[key] for key in batch]))
            while batch:
                self.results.put((batch[0], receive(replies)))
                del batch[0]
        except (OSError, EOFError):
            self._deaths[batch[0]] += 1
            if self._deaths[batch[0]] == _ATTEMPTS:
                self.results.put((batch.pop(0), None))
            if batch:
                self._batches.appendleft(batch)
            raise


def _batches(contents: Mapping[str, bytes]) -> Iterator[list[str]]:
    """The largest files first, so that no worker is left with one at the end."""
    batch, size = [], 0
    for key in sorted(contents, key=lambda key: -len(contents[key])):
        batch.append(key)
        size += len(contents[key])
        if size >= _BATCH_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _start_worker() -> subprocess.Popen[bytes]:
    if not sys.executable or getattr(sys, "frozen", False):
        raise OSError("no interpreter to start")
    # The standard library, archrel and its libraries come before anything of the project's.
    homes = [Path(__file__).parents[2], Path(msgspec.__file__).parents[1]]
    search_path = [*map(str, homes), *(p for p in sys.path if Path(p).is_absolute())]
    return subprocess.Popen(
        [sys.executable, "-P", "-S", "-c", _START, *search_path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={name: value for name, value in os.environ.items() if name != "PYTHONPATH"},
    )


def serve() -> None:
    """A worker's whole life."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C ends
    requests, replies = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    gc.disable()
    from archextract.reading.reduce import reduce_source

    def answer() -> None:
        send(replies, b"ready")
        while True:
            for content in msgspec.msgpack.decode(receive(requests)):
                send(replies, reduce_source(content))
            gc.collect()

    gc.freeze()
    with suppress(EOFError, BrokenPipeError):
        with_deep_stack(answer)  # once, and not for each file
    os._exit(0)


def send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(4) + message)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes:
    header = pipe.read(4)
    message = pipe.read(int.from_bytes(header))
    if len(header) < 4 or len(message) < int.from_bytes(header):
        raise EOFError
    return message
