"""The one error that callers of archrel have to catch."""

from collections.abc import Iterator
from contextlib import contextmanager


class ArchrelError(Exception):
    """archrel could not do what was asked. The message names the cause."""


@contextmanager
def as_archrel_error() -> Iterator[None]:
    """Give the lower packages' errors, which can share no base class, the public one."""
    from archextract.errors import ExtractionError
    from reliability.errors import ModelError

    try:
        yield
    except (ExtractionError, ModelError) as error:
        raise ArchrelError(str(error)) from error
