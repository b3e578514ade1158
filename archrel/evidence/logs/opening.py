"""A log's text in pieces of whole lines, however it is packed or encoded."""

import bz2
import codecs
import gzip
import io
import lzma
import zlib
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from archrel.errors import ArchrelError
from archrel.files import encoding_of

LONGEST_LINE = 8 << 20
"""In characters. A longer one is handed over in parts."""
_PIECE = 1 << 20
_PACKINGS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive. Unpack it",
    b"\x28\xb5\x2f\xfd": "packed with zstd. Unpack it",
    b"LPKSHHRH": "journald's own store. Export it with `journalctl`",
}


def pieces_of(path: Path, warn: Callable[[str], None]) -> Iterator[str]:
    """Line ends become `\\n`. Bytes that do not decode are replaced, since only frames matter."""
    blocks = _blocks(path, warn)
    head = next(blocks, b"")
    # A log that was truncated while in use starts with zeros, and is no UTF-16.
    encoding = "utf-8" if head.startswith(b"\0\0\0\0") else encoding_of(head)
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    newlines = io.IncrementalNewlineDecoder(decoder, translate=True)
    rest = ""
    for block in chain([head], blocks):
        text = rest + newlines.decode(block)
        end = text.rfind("\n") + 1 or (len(text) if len(text) > LONGEST_LINE else 0)
        if end:
            yield text[:end]
        rest = text[end:]
    if rest := rest + newlines.decode(b"", final=True):
        yield rest


def _blocks(path: Path, warn: Callable[[str], None]) -> Iterator[bytes]:
    try:
        with path.open("rb") as file:
            head = file.peek(8)
            for mark, advice in _OTHER_FORMATS.items():
                if head.startswith(mark):
                    raise ArchrelError(f"The log {path} is {advice} first.")
            unpack = next((u for mark, u in _PACKINGS.items() if head.startswith(mark)), None)
            if unpack is None:
                yield from iter(lambda: file.read(_PIECE), b"")
                return
            try:
                with unpack(file) as unpacked:
                    # `read` would lose what it had gathered when it meets the damage.
                    yield from iter(lambda: unpacked.read1(_PIECE), b"")
            except (EOFError, OSError, zlib.error, lzma.LZMAError):
                warn(f"The log {path} is cut off or damaged, and was read as far as it goes.")
    except OSError as error:
        raise ArchrelError(f"Cannot read the log {path}: {error.strerror}.") from error
