"""A cancelled CI job or a closed terminal must leave no temporary folder behind."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager


class _Terminated(BaseException):
    def __init__(self, number: int) -> None:
        self.number = number


@contextmanager
def unwinding_on_termination() -> Iterator[None]:
    """Leaves every `with` block in order, and then dies of the signal, as its sender expects."""
    known = (number for number in signal.Signals if number.name in ("SIGTERM", "SIGHUP"))
    heeded = [number for number in known if signal.getsignal(number) == signal.SIG_DFL]

    def unwind(number: int, frame: object) -> None:
        for each in heeded:
            signal.signal(each, signal.SIG_IGN)  # a second one would cut the cleaning short
        raise _Terminated(number)

    for number in heeded:
        signal.signal(number, unwind)
    try:
        yield
    except _Terminated as stop:
        signal.signal(stop.number, signal.SIG_DFL)
        signal.raise_signal(stop.number)
        sys.exit(128 + stop.number)  # a container's first process survives that
    finally:
        for number in heeded:
            signal.signal(number, signal.SIG_DFL)
