"""Reading the text files that users write, and writing outputs without losing earlier ones."""

import codecs
import os
import re
import shutil
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from archrel.errors import ArchrelError
from archrel.warn import warn

STANDARD_OUTPUT = "-"

_DESCRIPTOR = re.compile(r"/(?:dev|proc/(?:self|thread-self))/fd/(\d{1,9})")
_NAMED_STREAMS = {"/dev/stdout": 1, "/dev/stderr": 2}
_MOST_LINKS = 40

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, what: str, *, quiet: bool = False) -> str:
    """The text of a settings, model or data file, with `\\n` line ends. `what` names its kind."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise ArchrelError(f"Cannot read the {what} {path}: {error.strerror}.") from error
    try:
        text = content.decode(encoding_of(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        if not _is_windows_1252(content):
            raise ArchrelError(
                f"{path}, line {line}: the {what} is not valid {error.encoding.upper()}. "
                "Save it as UTF-8."
            ) from error
        text = content.decode("cp1252")
        if not quiet:
            warn(
                f"The {what} {path.name} is not UTF-8, so it was read as Windows-1252: "
                f"line {line} has {text[error.start]!r}."
            )
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _is_windows_1252(content: bytes) -> bool:
    """Not where some of it is UTF-8, which that reading would garble."""
    try:
        content.decode("cp1252")
    except UnicodeDecodeError:
        return False
    return b"\0" not in content and content.decode("utf-8", "ignore").isascii()


def encoding_of(content: bytes) -> str:
    for mark, encoding in _MARKED_ENCODINGS:
        if content.startswith(mark):
            return encoding
    # These formats start with an ASCII character, so a zero byte gives unmarked UTF-16 away.
    if content[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if content[:1] == b"\0" else "utf-8-sig"


def takes_standard_output(destinations: Iterable[str | None]) -> bool:
    """Whether one of these outputs goes there, so that nothing else should."""
    return any(name == STANDARD_OUTPUT or (name and _stream(name) == 1) for name in destinations)


def _stream(destination: str | Path) -> int | None:
    """The open descriptor that a path stands for. Opening it anew would empty a log behind it."""
    if str(destination) == STANDARD_OUTPUT:
        return None
    path = Path(destination).absolute()
    with suppress(OSError):  # at the first path that is no link
        for _ in range(_MOST_LINKS):
            name = os.path.normpath(path)
            if numbered := _DESCRIPTOR.fullmatch(name):
                return int(numbered[1])
            if name in _NAMED_STREAMS:
                return _NAMED_STREAMS[name]
            path = path.parent / path.readlink()
    for descriptor in _NAMED_STREAMS.values():
        with suppress(OSError):
            if path.is_file() and os.path.samestat(path.stat(), os.fstat(descriptor)):
                return descriptor
    return None


def check_writable(destination: str | Path) -> None:
    """Refuse an output that cannot be written, before the long work that fills it."""
    if str(destination) == STANDARD_OUTPUT:
        return
    if (stream := _stream(destination)) is not None:
        try:
            os.fstat(stream)
        except OSError as error:
            raise ArchrelError(f"Cannot write {destination}: it is not open.") from error
        return
    path = Path(destination)
    if path.is_dir():
        raise ArchrelError(f"Cannot write {path}: it is a folder.")
    if path.suffix in (".py", ".pyw", ".pyi", ".ipynb") and path.exists():
        raise ArchrelError(f"Will not write over {path}: it is Python source.")
    if not path.parent.is_dir():
        raise ArchrelError(f"Cannot write {path}: the folder {path.parent} does not exist.")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise ArchrelError(f"Cannot write {path}: permission denied.")


def check_outputs(destinations: Sequence[str]) -> None:
    """Several outputs of one command must be writable, and must not replace one another."""
    if len({_stream(name) or Path(name).resolve() for name in destinations}) < len(destinations):
        raise ArchrelError("Two outputs cannot go to the same place.")
    for destination in destinations:
        check_writable(destination)


def write_output(destination: str | Path, content: str | bytes) -> None:
    """Add to a stream, or to standard output for `-`. Replace a file in one step or not at all."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    if str(destination) == STANDARD_OUTPUT:
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
        return
    check_writable(destination)
    path = Path(destination)
    try:
        if (stream := _stream(destination)) is not None:
            sys.stdout.flush()
            sys.stderr.flush()
            with open(stream, "wb", closefd=False) as opened:
                opened.write(data)
        elif path.exists() and not path.is_file():
            path.write_bytes(data)  # a device or a pipe must not be replaced
        else:
            _replace(path.resolve(), data)
    except BrokenPipeError:
        raise  # the reader has seen enough, which the command line takes quietly
    except OSError as error:
        raise ArchrelError(f"Cannot write {path}: {error.strerror}.") from error


def _replace(path: Path, data: bytes) -> None:
    draft = path.with_name(f".archrel-{os.getpid()}.tmp")
    try:
        draft.write_bytes(data)
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
