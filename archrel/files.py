"""Reading the text files that users write, and writing outputs without losing earlier ones."""

import codecs
import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from archrel.errors import ArchrelError

STANDARD_OUTPUT = "-"

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, what: str) -> str:
    """The text of a settings, model or data file, with `\\n` line ends. `what` names its kind."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise ArchrelError(f"Cannot read the {what} {path}: {error.strerror}.") from error
    try:
        text = content.decode(_encoding_of(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ArchrelError(
            f"{path}, line {line}: the {what} is not valid {error.encoding.upper()}. "
            "Save it as UTF-8."
        ) from error
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _encoding_of(content: bytes) -> str:
    for mark, encoding in _MARKED_ENCODINGS:
        if content.startswith(mark):
            return encoding
    # These formats start with an ASCII character, so a zero byte gives unmarked UTF-16 away.
    if content[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if content[:1] == b"\0" else "utf-8-sig"


def check_writable(destination: str | Path) -> None:
    """Refuse an output that cannot be written, before the long work that fills it."""
    if str(destination) == STANDARD_OUTPUT:
        return
    path = Path(destination)
    if path.is_dir():
        raise ArchrelError(f"Cannot write {path}: it is a folder.")
    if path.suffix in (".py", ".pyw", ".pyi") and path.exists():
        raise ArchrelError(f"Will not write over {path}: it is Python source.")
    if not path.parent.is_dir():
        raise ArchrelError(f"Cannot write {path}: the folder {path.parent} does not exist.")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise ArchrelError(f"Cannot write {path}: permission denied.")


def check_outputs(destinations: Sequence[str]) -> None:
    """Several outputs of one command must be writable, and must not replace one another."""
    if len({Path(name).resolve() for name in destinations}) < len(destinations):
        raise ArchrelError("Two outputs cannot go to the same place.")
    for destination in destinations:
        check_writable(destination)


def write_output(destination: str | Path, content: str | bytes) -> None:
    """Write to standard output for `-`, else replace the file in one step or not at all."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    if str(destination) == STANDARD_OUTPUT:
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
        return
    check_writable(destination)
    path = Path(destination)
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a device or a pipe must not be replaced
        else:
            _replace(path.resolve(), data)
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
