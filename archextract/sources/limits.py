"""The limits beyond which a file is refused, and the room that files within them need."""

import stat
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from archextract.errors import ExtractionError

MAX_FILE_BYTES = 8 * 2**20
MAX_NOTEBOOK_BYTES = 256 * 2**20  # mostly pictures
MAX_TOKENS = 1_000_000
MAX_NESTING = 2_900

_FRAMES_PER_LEVEL = 12
_STACK_BYTES = 64 * 2**20
_DEEP_THREAD = "archrel-deep-stack"
_stack_lock = threading.RLock()

T = TypeVar("T")


class UnreadableSource(ExtractionError):
    """Its message is the reason why a file is skipped."""


def is_notebook(path: str) -> bool:
    return path.lower().endswith(".ipynb")


def read_limited(file: Path) -> bytes:
    """A regular file's content. Opening a pipe or a device could block for ever."""
    limit = MAX_NOTEBOOK_BYTES if is_notebook(file.name) else MAX_FILE_BYTES
    try:
        status = file.stat()
        if not stat.S_ISREG(status.st_mode):
            raise UnreadableSource("not a regular file")
        if status.st_size > limit:
            raise UnreadableSource(f"larger than the limit of {limit // 2**20} MiB")
        return file.read_bytes()
    except OSError as error:
        raise UnreadableSource(f"cannot be read: {error.strerror}") from error


def with_deep_stack(work: Callable[[], T]) -> T:
    """Run `work` with room to recurse through a tree of `MAX_NESTING` levels.

    Only a new thread can be given a stack of a known size.
    """
    if threading.current_thread().name == _DEEP_THREAD:
        return work()
    results: list[T] = []
    errors: list[BaseException] = []

    def run() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=run, name=_DEEP_THREAD, daemon=True)
    with _stack_lock:  # both settings belong to the whole process
        frames, size = sys.getrecursionlimit(), threading.stack_size(_STACK_BYTES)
        sys.setrecursionlimit(MAX_NESTING * _FRAMES_PER_LEVEL)
        try:
            thread.start()
            thread.join()
        except RuntimeError:
            errors.append(MemoryError("no room for a thread's stack"))
        finally:
            threading.stack_size(size)
            if results or errors:  # after Ctrl-C the thread may still be deep in its work
                sys.setrecursionlimit(frames)
    if errors:
        raise errors[0]
    return results[0]
