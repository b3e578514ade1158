"""Progress on standard error, shown once the work has taken long enough to need it."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from archextract.progress import Progress

_QUIET_SECONDS = 0.5
_QUIET_SECONDS_IN_LOGS = 5.0
_REDRAW_SECONDS = 0.1


class _ProgressLine:
    """Drawn by hand: rich's display runs a thread, and workers are forked while it shows."""

    def __init__(self) -> None:
        self._on_terminal = sys.stderr.isatty()
        quiet = _QUIET_SECONDS if self._on_terminal else _QUIET_SECONDS_IN_LOGS
        self._shown_from = self._next_redraw = time.monotonic() + quiet
        self._step = ""
        self._width = 0

    def __call__(self, step: str, done: int, total: int) -> None:
        now = time.monotonic()
        if now < self._shown_from:
            return
        if not self._on_terminal:
            if step != self._step:
                print(f"{step}...", file=sys.stderr)
        elif step != self._step or now >= self._next_redraw:
            self._next_redraw = now + _REDRAW_SECONDS
            self.draw(f"{step}: {done:,} of {total:,}" if total else f"{step}...")
        self._step = step

    def draw(self, text: str) -> None:
        if text or self._width:
            print(f"\r{text:{self._width}}\r{text}", end="", file=sys.stderr, flush=True)
        self._width = len(text)


@contextmanager
def progress_line() -> Iterator[Progress]:
    line = _ProgressLine()
    try:
        yield line
    finally:
        line.draw("")
